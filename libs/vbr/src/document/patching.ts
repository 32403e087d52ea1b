import { isObject, type Json, type JsonObject, member, Refusal, setMember } from '@mockforge/core';
import { applyChange, type Change, PatchError, pointerKeys } from '@mockforge/openapi';

const OPS: readonly unknown[] = ['add', 'remove', 'replace', 'move', 'copy', 'test'] satisfies Change['op'][];
const MAX_STEPS = 1000;

/** RFC 7396, except that a null is kept as a value unless `nullRemoves`. */
export function merged(before: Json | undefined, patch: JsonObject, nullRemoves: boolean): JsonObject {
  const result = new Map(Object.entries(isObject(before) ? before : {}));
  for (const [name, value = null] of Object.entries(patch)) {
    if (value === null && nullRemoves) result.delete(name);
    else result.set(name, isObject(value) ? merged(result.get(name), value, nullRemoves) : value);
  }
  const object: JsonObject = {};
  for (const [name, value] of result) setMember(object, name, value);
  return object;
}

function changeOf(step: Json, at: number): Change {
  const stepsOf = (key: string): string[] => {
    const pointer = isObject(step) ? member(step, key) : undefined;
    if (typeof pointer !== 'string' || !/^(\/|$)/.test(pointer))
      throw new Refusal('invalid_input', `Step ${at} of the patch needs a ${key} such as /name.`);
    return pointerKeys(pointer);
  };
  if (!isObject(step) || !OPS.includes(step.op))
    throw new Refusal('invalid_input', `Step ${at} of the patch needs an op, one of ${OPS.join(', ')}.`);
  const op = step.op as Change['op'];
  const from = op === 'move' || op === 'copy' ? stepsOf('from') : [];
  return { op, path: stepsOf('path'), from, value: step.value ?? null, merges: false };
}

/** RFC 6902. `checkSize` sees the record after each copy, since a few of those can double it again and again. */
export function patched(before: JsonObject, steps: readonly Json[], checkSize: (record: Json) => void): JsonObject {
  if (steps.length > MAX_STEPS) throw new Refusal('invalid_input', `A patch may have ${MAX_STEPS} steps.`);
  return steps.map(changeOf).reduce((record, change, at) => {
    try {
      const result = applyChange(record, change);
      if (result === undefined) throw new PatchError('its test fails');
      if (!isObject(result)) throw new PatchError('the record would be no object');
      if (change.op === 'copy') checkSize(result);
      return result;
    } catch (error) {
      if (!(error instanceof PatchError)) throw error;
      throw new Refusal('conflict', `Step ${at} of the patch cannot be applied: ${error.message}.`);
    }
  }, before);
}
