import { unescape } from 'node:querystring';
import { type JsonObject, setMember } from '../json/index.js';

/** Values by name, in the order sent. */
export type Fields<T = string> = ReadonlyMap<string, readonly T[]>;

const NO_FIELDS: Fields = new Map();

/** Undoes percent-encoding. A `%` that starts no escape stays as it is. */
export function decodePercent(text: string): string {
  return text.includes('%') ? unescape(text) : text;
}

/** As in a query string or a form, where `+` is a space. */
export function decodeFormText(text: string): string {
  return decodePercent(text.replaceAll('+', ' '));
}

export function addField<T>(fields: Map<string, T[]>, name: string, value: T): void {
  const values = fields.get(name);
  if (values) values.push(value);
  else fields.set(name, [value]);
}

/** Names are decoded and values are not: an encoded comma is data, and a plain one may part a list. */
export function splitPairs(text: string, separator = '&'): Fields {
  if (text === '') return NO_FIELDS;
  const fields = new Map<string, string[]>();
  for (const pair of text.split(separator)) {
    const equals = pair.indexOf('=');
    const name = decodeFormText(equals === -1 ? pair : pair.slice(0, equals)).trim();
    if (pair.trim() !== '') addField(fields, name, equals === -1 ? '' : pair.slice(equals + 1));
  }
  return fields;
}

/** One value stands alone; several make a list. */
export function fieldsToJson(fields: Fields, decode: (text: string) => string = (text) => text): JsonObject {
  const object: JsonObject = {};
  for (const [name, values] of fields)
    setMember(object, name, values.length > 1 ? values.map(decode) : decode(values[0] ?? ''));
  return object;
}
