import { type DescMessage, ScalarType } from '@bufbuild/protobuf';
import { isObject, type Json, member, setMember } from '@mockforge/core';
import { type Element, mapElements, memoised, recordOf, scalarOf } from './fields.js';

const holdsFloats = memoised((root: DescMessage): boolean => {
  const reached = new Set([root]);
  for (const { fields } of reached) {
    if (fields.some(({ scalar }) => scalar === ScalarType.FLOAT)) return true;
    for (const { message } of fields) if (message) reached.add(message);
  }
  return false;
});

function shortest(value: number): number {
  const single = Math.fround(value);
  for (let digits = 1; digits <= 9; digits++) {
    const candidate = Number(single.toPrecision(digits));
    if (Math.fround(candidate) === single) return candidate;
  }
  return single;
}

/** A `float` of 0.1 is read as 0.10000000149011612, which no stub or condition would equal. Changes `value` in place. */
export function shortenFloats(element: Element, value: Json): Json {
  if (typeof value === 'number') return scalarOf(element) === ScalarType.FLOAT ? shortest(value) : value;
  const record = element.message && holdsFloats(element.message) ? recordOf(element) : undefined;
  if (!record || !isObject(value)) return value;
  for (const field of record.fields) {
    const held = member(value, field.jsonName);
    if (held === undefined) continue;
    const shortened = mapElements(field, held, (item) => shortenFloats(field, item));
    setMember(value, field.jsonName, shortened);
  }
  return value;
}
