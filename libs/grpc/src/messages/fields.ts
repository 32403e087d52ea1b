import { type DescEnum, type DescField, type DescMessage, ScalarType } from '@bufbuild/protobuf';
import { hasCustomJsonRepresentation, isWrapperDesc } from '@bufbuild/protobuf/wkt';
import { closestName, type Fault, isObject, type Json, type JsonObject, setMember } from '@mockforge/core';

/** The type of a field's value, of each item of its list, or of each value of its map. A `DescField` is one. */
export interface Element {
  readonly scalar?: ScalarType | undefined;
  readonly enum?: DescEnum | undefined;
  readonly message?: DescMessage | undefined;
}

export const ANY = 'google.protobuf.Any';

/** The name of the type in an `Any`, from its URL. */
export const packedNameOf = (url: string): string => url.slice(url.lastIndexOf('/') + 1);

const { INT64, UINT64, SINT64, FIXED64, SFIXED64, FLOAT, DOUBLE, STRING, BYTES, BOOL } = ScalarType;
const LONGS = new Set([INT64, UINT64, SINT64, FIXED64, SFIXED64]);
const NON_INTEGERS = new Set([FLOAT, DOUBLE, STRING, BYTES, BOOL]);

export const isLong = (scalar: ScalarType | undefined): boolean => scalar !== undefined && LONGS.has(scalar);
export const isInteger = (scalar: ScalarType | undefined): boolean => scalar !== undefined && !NON_INTEGERS.has(scalar);

/** In ProtoJSON a wrapper, such as `Int64Value`, is the scalar that it wraps. */
export function scalarOf({ scalar, message }: Element): ScalarType | undefined {
  return scalar ?? (message && isWrapperDesc(message) ? message.fields[0].scalar : undefined);
}

/** The message, when its ProtoJSON is an object of its fields. That of most well-known types is not. */
export function recordOf({ message }: Element): DescMessage | undefined {
  return message && !hasCustomJsonRepresentation(message) ? message : undefined;
}

export function typeNameOf({ scalar, enum: values, message }: Element): string {
  return scalar === undefined ? ((values ?? message)?.typeName ?? '') : ScalarType[scalar].toLowerCase();
}

/** Runs `compute` once for each key that is still in use. */
export function memoised<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const values = new WeakMap<K, V>();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as V;
  };
}

export const spellingsOf = ({ name, jsonName }: DescField): string[] => [name, jsonName];

/** Under both spellings: `user_id` and `userId`. */
export const fieldsByName = memoised(
  ({ fields }: DescMessage): ReadonlyMap<string, DescField> =>
    new Map(fields.flatMap((field) => spellingsOf(field).map((name) => [name, field] as const))),
);

export function unknownField(message: DescMessage, name: string, path: string): Omit<Fault, 'place'> {
  const known = message.fields.map((field) => field.name);
  const near = closestName(name, known);
  const others = known.length === 0 ? 'It has no fields.' : `Its fields are ${known.slice(0, 30).join(', ')}.`;
  return {
    message: `${path} is not a field of ${message.typeName}.`,
    fix: near === undefined ? others : `Did you mean ${near}?`,
  };
}

/** A field's value with each element changed: the value itself, its list's items, or its map's values. */
export function mapElements(field: Pick<DescField, 'fieldKind'>, value: Json, change: (element: Json) => Json): Json {
  if (field.fieldKind === 'list') return Array.isArray(value) ? value.map((item) => change(item)) : value;
  if (field.fieldKind !== 'map') return change(value);
  if (!isObject(value)) return value;
  const changed: JsonObject = {};
  for (const [key, item = null] of Object.entries(value)) setMember(changed, key, change(item));
  return changed;
}
