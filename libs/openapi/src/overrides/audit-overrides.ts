import { type MockSettings, placeOf, type Report, type TemplateEngine } from '@mockforge/core';
import type { OpenApiMock } from '../openapi-mock.js';
import { compileOverrides, type Override } from './override.js';
import { type Misfit, PatchedOperation } from './patched-operation.js';

/**
 * Reports the faults of the config's overrides: a target that selects nothing is a warning, and a patch that fits none of
 * its operations an error.
 */
export function auditOverrides(
  specs: readonly OpenApiMock[],
  settings: MockSettings,
  templates: TemplateEngine,
  report: Report,
): void {
  const faultsBefore = report.errors.length;
  const overrides = compileOverrides(settings, templates, report);
  if (overrides.length === 0 || report.errors.length > faultsBefore) return;
  // A rule may count on a conditional one before it, or on its absence, so each is tried both ways.
  const operations = specs.flatMap(({ entries, document }) =>
    entries.map((entry) => ({
      entry,
      always: new PatchedOperation(entry, document),
      all: new PatchedOperation(entry, document),
    })),
  );
  for (const override of overrides) {
    for (const [target, selects] of override.selectors) {
      if (operations.some(({ entry }) => selects(entry))) continue;
      const fix = 'GET /api/routes lists the operations; it may still select one of an uploaded spec.';
      report.warn({
        place: placeOf(override.definition, 'targets'),
        message: `${override.name}: the target ${target} selects no operation.`,
        fix,
      });
    }
    const selected = operations.filter(({ entry }) => override.selects(entry));
    const misfits = selected.flatMap((operation) => {
      const [always, all] = [operation.always.with(override), operation.all.with(override)];
      if (always instanceof PatchedOperation && !override.when) operation.always = always;
      if (all instanceof PatchedOperation) operation.all = all;
      const { method, path } = operation.entry;
      return always instanceof PatchedOperation || all instanceof PatchedOperation
        ? []
        : { ...always, operation: `${method} ${path}` };
    });
    reportMisfits(override, misfits, misfits.length === selected.length, report);
  }
}

function reportMisfits(
  override: Override,
  misfits: readonly (Misfit & { operation: string })[],
  fitsNone: boolean,
  report: Report,
): void {
  const telling = misfits.filter(({ elsewhere }) => !elsewhere);
  for (const { step, cause, operation } of fitsNone ? [...telling, ...misfits].slice(0, 1) : telling) {
    const fault = {
      place: placeOf(step.definition, 'path'),
      message: `${step.name} cannot be applied to ${operation}: ${cause}.`,
    };
    if (fitsNone) report.error({ ...fault, fix: 'Correct the path, or the targets.' });
    else report.warn({ ...fault, fix: `That operation is served without ${override.name}.` });
  }
}
