import { type DescEnum, type DescField, type DescMessage, ScalarType } from '@bufbuild/protobuf';
import { FeatureSet_FieldPresence } from '@bufbuild/protobuf/wkt';
import { member, type Schema } from '@mockforge/core';
import { ANY, type Element, isInteger, isLong, memoised, recordOf, scalarOf } from '../messages/fields.js';

const TEXT: Schema = { type: ['string'] };
/** Not negative, so that one range serves the signed and the unsigned types; and a long one stays a safe integer. */
const integerUpTo = (maximum: number): Schema => ({ type: ['integer'], minimum: 0, maximum });
const [INT, LONG] = [integerUpTo(2 ** 31 - 1), integerUpTo(Number.MAX_SAFE_INTEGER)];
const FRACTION: Schema = { type: ['number'], minimum: 0, maximum: 1 };

const SCALARS: Partial<Record<ScalarType, Schema>> = {
  [ScalarType.STRING]: TEXT,
  [ScalarType.BYTES]: { type: ['string'], format: 'byte' },
  [ScalarType.BOOL]: { type: ['boolean'] },
  [ScalarType.FLOAT]: { type: ['number'] },
  [ScalarType.DOUBLE]: { type: ['number'] },
};

const WELL_KNOWN: Readonly<Record<string, Schema>> = {
  'google.protobuf.Timestamp': { type: ['string'], format: 'date-time' },
  'google.protobuf.Duration': { type: ['string'], format: 'google-duration' },
  'google.protobuf.FieldMask': { type: ['string'], enum: ['name', 'name,description', 'status'] },
  'google.protobuf.Struct': { type: ['object'], additionalProperties: TEXT },
  'google.protobuf.ListValue': { type: ['array'], items: TEXT },
  'google.protobuf.Value': TEXT,
  // Every client knows this type, and so can show it.
  [ANY]: {
    type: ['object'],
    properties: { '@type': { enum: ['type.googleapis.com/google.protobuf.StringValue'] }, value: TEXT },
    required: ['@type', 'value'],
  },
};

/** The zero value mostly means "unspecified". */
const enumSchema = memoised(({ values }: DescEnum): Schema => {
  const telling = values.filter(({ number }) => number !== 0);
  return { type: ['string'], enum: (telling.length > 0 ? telling : values).map(({ name }) => name) };
});

function keySchema(key: ScalarType): Schema {
  return key === ScalarType.BOOL ? { enum: ['true', 'false'] } : { type: ['string'], pattern: '^[1-9][0-9]{0,2}$' };
}

function fieldSchema(field: DescField): Schema {
  const element = field.parent.typeName === 'google.type.Color' ? FRACTION : schemaOf(field);
  if (field.fieldKind === 'list') return { type: ['array'], items: element };
  if (field.fieldKind !== 'map') return element;
  const keys = field.mapKey === ScalarType.STRING ? {} : { propertyNames: keySchema(field.mapKey) };
  return { type: ['object'], additionalProperties: element, ...keys };
}

export const isRequired = ({ presence }: DescField): boolean => presence === FeatureSet_FieldPresence.LEGACY_REQUIRED;

/** Every member of a `oneof` is a property here; the reply keeps one of them. */
const recordSchema = memoised((type: DescMessage): Schema => {
  // With a token, a client that pages through a list would never come to its end.
  const fields = type.fields.filter((field) => field.name !== 'next_page_token' || isRequired(field));
  return {
    type: ['object'],
    properties: Object.fromEntries(fields.map((field) => [field.name, fieldSchema(field)])),
    required: fields.filter(isRequired).map(({ name }) => name),
    additionalProperties: false,
  };
});

const linkTo = memoised((type: DescMessage): Schema => ({ link: () => recordSchema(type), linkName: type.name }));

/** Describes an element's ProtoJSON, with fields under their proto names, to the value generator. */
export function schemaOf(element: Element): Schema {
  const scalar = scalarOf(element);
  if (isInteger(scalar)) return isLong(scalar) ? LONG : INT;
  if (scalar !== undefined) return SCALARS[scalar] ?? TEXT;
  if (element.enum) return enumSchema(element.enum);
  const record = recordOf(element);
  return record ? linkTo(record) : (member(WELL_KNOWN, element.message?.typeName ?? '') ?? TEXT);
}
