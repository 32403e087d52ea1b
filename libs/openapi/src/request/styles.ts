import { type Fields, type Json, type JsonObject, setMember, type Shape, splitPairs } from '@mockforge/core';
import type { Serialisation } from '../model/operation.js';
import { bracketKeys, setDeep } from './coerce.js';

export type Decode = (raw: string) => string;

/**
 * The ways in which a client's text can be read, most exact first, with every scalar still text.
 * There are several when the schema allows several types, or when an encoded comma may be data or a delimiter.
 */
export type Readings = Json[];

const DELIMITERS: Readonly<Record<Serialisation['delimiter'] | '.', readonly RegExp[]>> = {
  ',': [/,/, /,|%2C/i],
  ' ': [/ |\+|%20/],
  '|': [/\|/, /\||%7C/i],
  '\t': [/\t|%09/],
  '.': [/\./],
};

const isScalar = (shape: Shape): boolean =>
  shape.types.length === 0 || shape.types.some((type) => !['array', 'object', 'null'].includes(type));

function objectFrom(items: readonly string[], explode: boolean, decode: Decode): JsonObject | undefined {
  const flat = explode ? items.flatMap((item) => item.split(/=(.*)/s, 2)) : items;
  if (flat.length !== (explode ? items.length * 2 : flat.length - (flat.length % 2))) return undefined;
  const object: JsonObject = {};
  for (let at = 0; at < flat.length; at += 2) setMember(object, decode(flat[at] ?? ''), decode(flat[at + 1] ?? ''));
  return object;
}

/** One piece of text that holds the whole value. */
export function readJoined(
  raw: string,
  shape: Shape,
  delimiter: keyof typeof DELIMITERS,
  explode: boolean,
  decode: Decode,
): Readings {
  const whole = decode(raw);
  if (!shape.allows('array') && !shape.allows('object')) return [whole];
  const readings: Readings = isScalar(shape) ? [whole] : [];
  for (const pattern of DELIMITERS[delimiter]) {
    const items = raw === '' ? [] : raw.split(pattern);
    if (shape.allows('array')) readings.push(items.map(decode));
    const object = shape.allows('object') ? objectFrom(items, explode, decode) : undefined;
    if (object) readings.push(object);
  }
  return [...readings, whole];
}

function readBrackets(fields: Fields, name: string, decode: Decode): Json | undefined {
  const holder: JsonObject = {};
  for (const [key, values] of fields) {
    if (key.startsWith(`${name}[`) && key.endsWith(']'))
      setDeep(holder, bracketKeys(`_${key.slice(name.length)}`), values.map(decode));
  }
  return holder._;
}

/** An exploded object's members are fields of their own; `taken` tells those that belong to something else. */
function readSpread(fields: Fields, shape: Shape, decode: Decode, taken: (name: string) => boolean): Json | undefined {
  const open = shape.properties.size === 0 || Boolean(shape.first('additionalProperties'));
  const object: JsonObject = {};
  for (const [key, values] of fields) {
    if (shape.properties.has(key) || (open && !taken(key))) setDeep(object, [key], values.map(decode));
  }
  return Object.keys(object).length > 0 ? object : undefined;
}

/** A value among `name=value` fields: a query, cookies, a form. Undefined when it was not sent. */
export function readNamed(
  fields: Fields,
  name: string,
  { style, explode, delimiter }: Serialisation,
  shape: Shape,
  decode: Decode,
  taken: (name: string) => boolean,
): Readings | undefined {
  const values = fields.get(name);
  const [first] = values ?? [];
  if (!values || first === undefined) {
    const structured = shape.allows('object') || shape.allows('array') || style === 'deepObject';
    const spreads = style === 'form' && explode && shape.allows('object');
    const value =
      (structured ? readBrackets(fields, name, decode) : undefined) ??
      (spreads ? readSpread(fields, shape, decode, taken) : undefined);
    return value === undefined ? undefined : [value];
  }
  if (!explode && style !== 'deepObject' && (values.length === 1 || shape.allows('array'))) {
    return readJoined(values.join(delimiter), shape, delimiter, false, decode);
  }
  const texts = values.map(decode);
  if (texts.length > 1) return [texts];
  if (!shape.allows('array')) return texts;
  return isScalar(shape) ? [...texts, texts] : [texts, ...texts, ...(first === '' ? [[]] : [])];
}

/** A path parameter. Undefined when it lacks the prefix of its style. */
export function readPathValue(
  raw: string,
  name: string,
  serialisation: Serialisation,
  shape: Shape,
  decode: Decode,
): Readings | undefined {
  const { style, explode, delimiter } = serialisation;
  if (style === 'matrix') {
    const fields = raw.startsWith(';') ? splitPairs(raw.slice(1), ';') : undefined;
    return fields && readNamed(fields, name, { ...serialisation, style: 'form' }, shape, decode, () => false);
  }
  if (style !== 'label') return readJoined(raw, shape, delimiter, explode, decode);
  if (!raw.startsWith('.')) return undefined;
  // OpenAPI 3.0.3 and 3.1.0 show dots in a list that is not exploded; later versions, and RFC 6570, have commas.
  const dotted = readJoined(raw.slice(1), shape, '.', explode, decode);
  return explode ? dotted : [...readJoined(raw.slice(1), shape, ',', false, decode), ...dotted];
}
