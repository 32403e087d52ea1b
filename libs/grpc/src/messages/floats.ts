import { type DescExtension, type DescField, type DescMessage, type Registry, ScalarType } from '@bufbuild/protobuf';
import { isObject, type Json, type JsonObject, member, setMember, textOf } from '@mockforge/core';
import { ANY, type Element, mapElements, memoised, packedNameOf, recordOf, scalarOf } from './fields.js';

const isExtensible = ({ proto }: DescMessage): boolean => proto.extensionRange.length > 0;

const mayHoldFloats = memoised((root: DescMessage): boolean => {
  const reached = new Set([root]);
  for (const type of reached) {
    const { typeName, fields } = type;
    if (typeName === ANY || isExtensible(type) || fields.some(({ scalar }) => scalar === ScalarType.FLOAT)) return true;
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

function shortenField(field: DescField | DescExtension, key: string, holder: JsonObject, registry: Registry): void {
  const held = member(holder, key);
  if (held === undefined) return;
  setMember(
    holder,
    key,
    mapElements(field, held, (item) => shortenFloats(field, item, registry)),
  );
}

function shortenPacked(any: JsonObject, registry: Registry): Json {
  const message = registry.getMessage(packedNameOf(textOf(any['@type'])));
  if (recordOf({ message })) return shortenFloats({ message }, any, registry);
  if (any.value !== undefined) any.value = shortenFloats({ message }, any.value, registry);
  return any;
}

/** A `float` of 0.1 is read as 0.10000000149011612, which no stub or condition would equal. Changes `value` in place. */
export function shortenFloats(element: Element, value: Json, registry: Registry): Json {
  if (typeof value === 'number') return scalarOf(element) === ScalarType.FLOAT ? shortest(value) : value;
  if (!element.message || !mayHoldFloats(element.message) || !isObject(value)) return value;
  const record = recordOf(element);
  if (!record) return element.message.typeName === ANY ? shortenPacked(value, registry) : value;
  for (const field of record.fields) shortenField(field, field.jsonName, value, registry);
  for (const key of isExtensible(record) ? Object.keys(value) : []) {
    const extension = key.startsWith('[') ? registry.getExtension(key.slice(1, -1)) : undefined;
    if (extension) shortenField(extension, key, value, registry);
  }
  return value;
}
