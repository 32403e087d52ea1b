import { type DescField, type DescMessage, ScalarType } from '@bufbuild/protobuf';
import { FeatureSet_FieldPresence } from '@bufbuild/protobuf/wkt';
import {
  closestName,
  InputError,
  isObject,
  type Json,
  member,
  messageOf,
  shorten,
  stringifyJson,
} from '@mockforge/core';
import type { Codec } from './codec.js';
import { bigIntsAsText } from './conversions.js';
import { type Element, isLong, memoised, packedNameOf, scalarOf, typeNameOf } from './fields.js';

/** One place for a value: an element of a field, or a whole message. */
export type Target = DescField | { readonly message: DescMessage; readonly parent?: undefined };

const FORMS: Readonly<Record<string, string>> = {
  'google.protobuf.Timestamp': 'Write it as 2030-01-31T12:00:00Z.',
  'google.protobuf.Duration': 'Write it in seconds, as 1.5s.',
  'google.protobuf.FieldMask': 'Write it as one text in lower camel case, as "displayName,address.city".',
};

function fixFor(element: Element, value: Json, error: unknown): string | undefined {
  if (element.enum) {
    const names = element.enum.values.map(({ name }) => name);
    const near = typeof value === 'string' ? closestName(value, names) : undefined;
    return near === undefined ? `Its values are ${names.slice(0, 30).join(', ')}.` : `Did you mean ${near}?`;
  }
  if (scalarOf(element) === ScalarType.BYTES) return 'Write it in base64.';
  return (
    member(FORMS, typeNameOf(element)) ??
    (isObject(value) && scalarOf(element) === undefined ? `(${messageOf(error)})` : undefined)
  );
}

export function misfit(path: string, wanted: string, value: Json, fix?: string): InputError {
  return new InputError({ message: `${path} must be ${wanted}, not ${shorten(stringifyJson(value))}.`, fix });
}

/** Without the other fields, which may be required. */
const soleHolderOf = memoised((field: DescField): DescMessage => ({ ...field.parent, fields: [field] }));

/** The library reads only whole messages, so an element is tried as the only one of its parent. */
function throughParent(codec: Codec, field: DescField, value: Json): Json | undefined {
  const { fieldKind, jsonName } = field;
  const key = fieldKind === 'map' && field.mapKey === ScalarType.BOOL ? 'true' : '0';
  const held = fieldKind === 'list' ? [value] : fieldKind === 'map' ? { [key]: value } : value;
  const read = member(codec.canonical(soleHolderOf(field), { [jsonName]: held }) as Record<string, Json>, jsonName);
  return fieldKind === 'list' || fieldKind === 'map' ? (read as Record<string, Json>)[key] : read;
}

/** `value` as a decoded request would show it. @throws InputError that names `path`, when it does not fit. */
export function canonicalOf(codec: Codec, target: Target, value: Json, path: string): Json | undefined {
  try {
    const plain = bigIntsAsText(value);
    return target.parent ? throughParent(codec, target, plain) : codec.canonical(target.message, plain);
  } catch (error) {
    throw misfit(path, `of the type ${typeNameOf(target)}`, value, fixFor(target, value, error));
  }
}

/** What a decoded request shows for `field` when it was not sent; undefined for one with presence. */
export function zeroOf(codec: Codec, field: DescField): Json | undefined {
  const empty = field.presence === FeatureSet_FieldPresence.IMPLICIT ? codec.empty(soleHolderOf(field)) : null;
  return isObject(empty) ? member(empty, field.jsonName) : undefined;
}

function isIntegerOf(scalar: ScalarType, text: string): boolean {
  if (!/^-?\d{1,20}$/.test(text)) return false;
  const [bits, value] = [isLong(scalar) ? 64 : 32, BigInt(text)];
  return (
    value === (/^(UINT|FIXED)/.test(ScalarType[scalar]) ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value))
  );
}

/** @throws InputError when a map cannot have `key`. */
export function checkMapKey(field: DescField & { fieldKind: 'map' }, key: string, path: string): void {
  if (field.mapKey === ScalarType.STRING) return;
  if (field.mapKey === ScalarType.BOOL ? key === 'true' || key === 'false' : isIntegerOf(field.mapKey, key)) return;
  throw misfit(`A key of ${path}`, `of the type ${typeNameOf({ scalar: field.mapKey })}`, key);
}

/** The type that an `Any` says it holds, and its URL. The prefix of that may be left out. @throws InputError */
export function packedTypeOf(codec: Codec, written: Json | undefined, path: string): [type: DescMessage, url: string] {
  if (typeof written !== 'string')
    throw new InputError({ message: `${path} has no "@type".`, fix: 'Name its message, as google.rpc.ErrorInfo.' });
  const name = packedNameOf(written);
  const type = codec.registry.getMessage(name);
  if (type) return [type, written.includes('/') ? written : `type.googleapis.com/${name}`];
  const known = [...codec.registry].filter(({ kind }) => kind === 'message').map(({ typeName }) => typeName);
  const near = known.find((each) => each.endsWith(`.${name}`)) ?? closestName(name, known);
  throw new InputError({
    message: `${path} names the type ${shorten(name)}, which is not among the method's protos.`,
    fix: near === undefined ? 'Put its file under the same root, or in the same upload.' : `Did you mean ${near}?`,
  });
}
