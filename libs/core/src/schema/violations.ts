import type { ErrorObject } from 'ajv';
import { stringifyJson } from '../json/index.js';
import type { Violation } from './schema.js';

const MAX_VIOLATIONS = 100;
const MAX_CHOICES_SHOWN = 20;

/** One step of a JSON Pointer (RFC 6901), with its slash. */
export function pointerStep(key: string | number): string {
  return `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

interface Params {
  at?: string;
  missingProperty?: string;
  additionalProperty?: string;
  unevaluatedProperty?: string;
  property?: string;
  allowedValues?: unknown[];
  passingSchemas?: number[] | null;
}

function describe({ keyword, instancePath = '', message = 'is not valid', params }: Partial<ErrorObject>): Violation {
  const details = (params ?? {}) as Params;
  const path = details.at ?? instancePath;
  const extra = details.additionalProperty ?? details.unevaluatedProperty;
  if (details.missingProperty !== undefined)
    return { path: path + pointerStep(details.missingProperty), message: 'is required' };
  if (extra !== undefined) return { path: path + pointerStep(extra), message: 'is not an allowed property' };
  if (details.allowedValues) {
    const shown = details.allowedValues.slice(0, MAX_CHOICES_SHOWN).map((value) => stringifyJson(value));
    if (details.allowedValues.length > shown.length) shown.push('...');
    const step = details.property === undefined ? '' : pointerStep(details.property);
    return { path: path + step, message: `must be one of ${shown.join(', ')}` };
  }
  if (keyword === 'oneOf' && details.passingSchemas) return { path, message: 'fits more than one branch of oneOf' };
  return { path, message: message.replace('NOT', 'not') };
}

/** Ajv's errors in the words of an API's user, without repeats. */
export function describeErrors(errors: readonly Partial<ErrorObject>[]): Violation[] {
  // An `if` error only repeats that its branch has failed.
  const violations = errors.filter(({ keyword }) => keyword !== 'if').map(describe);
  const distinct = new Map(violations.map((each) => [`${each.path} ${each.message}`, each]));
  return [...distinct.values()].slice(0, MAX_VIOLATIONS);
}
