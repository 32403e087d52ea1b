import { InputError } from '../errors/index.js';
import { isObject, type Json, type JsonObject, member, parseNumber, setMember, stringifyJson } from '../json/index.js';
import { RegexLiteral } from './regex-literal.js';
import { Lookup } from './scope.js';

export type Numeric = number | bigint;

/** The length bound keeps a huge run of digits from being converted. */
const DECIMAL = /^(?=.{1,1024}$)[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;

export const isNumeric = (value: unknown): value is Numeric => typeof value === 'number' || typeof value === 'bigint';

export const isMissing = (value: unknown): value is null | undefined => value === undefined || value === null;

/** A value as data: a `Lookup` is worked out, and a callable is nothing. */
export function plain(value: unknown): unknown {
  if (typeof value === 'object') return value instanceof Lookup ? toJson(value) : value;
  return typeof value === 'function' ? undefined : value;
}

/** A copy that is JSON all the way down. */
export function toJson(value: unknown): Json | undefined {
  if (typeof value !== 'object' || value === null) return plain(value) as Json | undefined;
  if (value instanceof Lookup) return value.primitive() ?? toJson(value.toJSON());
  if (value instanceof RegexLiteral) return value.toJSON();
  if (Array.isArray(value)) return value.map((item) => toJson(item) ?? null);
  const copy: JsonObject = {};
  for (const [key, item] of Object.entries(value)) setMember(copy, key, toJson(item));
  return copy;
}

/** Own members only. Anything missing on the way is `undefined`, never a failure. */
export function readMember(object: unknown, key: string): unknown {
  if (object instanceof Lookup) {
    const text = key === 'length' ? object.primitive() : undefined;
    return text === undefined ? object.get(key) : text.length;
  }
  if (typeof object !== 'string' && (typeof object !== 'object' || object === null)) return undefined;
  return member(object as Record<string, unknown>, key);
}

/** Handlebars' rule: an empty list is false too. */
export function isTruthy(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

/** The number that a value is or spells. */
export function numberOf(value: unknown): Numeric | undefined {
  if (isNumeric(value)) return value;
  return typeof value === 'string' && DECIMAL.test(value) ? parseNumber(value) : undefined;
}

/** The members of an object or a `Lookup`, for a loop. */
export function entriesOf(value: unknown): [string, unknown][] {
  const object = value instanceof Lookup ? value.toJSON() : value;
  return isObject(object) ? Object.entries(object) : [];
}

export function wrongArgument(expected: string, value: unknown): InputError {
  const found = value === undefined ? 'a missing value' : stringifyJson(value).slice(0, 40);
  return new InputError({ message: `Expected ${expected} but found ${found}.` });
}

export function finiteArgument(value: unknown): number {
  const number = Number(numberOf(value));
  if (!Number.isFinite(number)) throw wrongArgument('a number', value);
  return number;
}
