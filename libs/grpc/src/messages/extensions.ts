import type { DescExtension, DescField, DescMessage, Registry } from '@bufbuild/protobuf';
import { InputError } from '@mockforge/core';
import { fieldsByName, memoised, unknownField } from './fields.js';

/** An extension as the one field of a message, so that it is checked and rendered as any field is. */
const asField = memoised((extension: DescExtension): DescField => {
  const fields: DescField[] = [];
  const parent = { ...extension.extendee, fields, members: fields, oneofs: [] };
  const field = { ...extension, kind: 'field', name: extension.jsonName, localName: 'value', parent } as DescField;
  fields.push(field);
  return field;
});

/** What `key` names in a stub: a field under either spelling, or `[an.extension]`. @throws InputError */
export function fieldNamed(type: DescMessage, key: string, path: string, registry: Registry): DescField {
  const field = fieldsByName(type).get(key);
  if (field) return field;
  const extension = /^\[.+\]$/.test(key) ? registry.getExtension(key.slice(1, -1)) : undefined;
  if (extension?.extendee.typeName === type.typeName) return asField(extension);
  const meant = [...registry].find(
    (each) =>
      each.kind === 'extension' &&
      each.extendee.typeName === type.typeName &&
      [each.name, `[${each.name}]`, each.typeName].includes(key),
  );
  const fault = unknownField(type, key, path);
  throw new InputError(meant ? { ...fault, fix: `Write the extension as "[${meant.typeName}]".` } : fault);
}
