import { closestName, placeOf, type Report } from '@mockforge/core';
import type { OpenApiMock } from './openapi-mock.js';
import { tagsOf } from './overrides/targets.js';

/** Warns of each key of `byTag` that is no operation's tag. */
export function auditTags(specs: readonly OpenApiMock[], byTag: object, report: Report): void {
  const names = Object.keys(byTag);
  const known = new Set(names.length === 0 ? [] : specs.flatMap(({ entries }) => entries.flatMap(tagsOf)));
  for (const name of names.filter((each) => !known.has(each))) {
    const near = closestName(name, [...known]);
    const fix = near === undefined ? 'It may still apply to an uploaded spec.' : `Did you mean "${near}"?`;
    report.warn({ place: placeOf(byTag, name), message: `No operation has the tag "${name}".`, fix });
  }
}
