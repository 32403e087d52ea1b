import {
  isObject,
  type Json,
  type JsonObject,
  MAX_DEPTH,
  member,
  parseNumber,
  setMember,
  type Shape,
  tryParseJson,
} from '@mockforge/core';

const NUMBER = /^[-+]?(\d{1,400}(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;

/**
 * Gives text the type that its schema asks for, throughout `value`. Where the schema allows a string too, text stays
 * text unless `eager`. Text that cannot be converted stays as well, for the validator to explain.
 */
export function coerce(value: Json, shape: Shape, eager: boolean): Json {
  if (typeof value === 'string') return coerceText(value, shape, eager);
  if (Array.isArray(value)) return value.map((item, index) => coerce(item, shape.child(index), eager));
  if (!isObject(value)) return value;
  const keys = Object.keys(value);
  if (shape.allows('array') && keys.every((key) => /^\d+$/.test(key)))
    return coerce(Object.values(value) as Json[], shape, eager);
  const object: JsonObject = {};
  for (const key of keys) {
    const [child, childShape] = [value[key] ?? null, shape.child(key)];
    const alone = typeof child === 'string' && childShape.allows('array') && !childShape.allows('string');
    setMember(object, key, coerce(alone ? [child] : child, childShape, eager));
  }
  return object;
}

function coerceText(text: string, shape: Shape, eager: boolean): Json {
  if (!eager && (shape.allows('string') || shape.types.length === 0)) return text;
  if ((shape.allows('integer') || shape.allows('number')) && NUMBER.test(text)) return parseNumber(text);
  if (shape.allows('boolean') && /^(true|false)$/i.test(text)) return text.length === 4;
  if (shape.allows('null') && (text === '' || text === 'null')) return null;
  const structured = text.startsWith('{') ? shape.allows('object') : text.startsWith('[') && shape.allows('array');
  return (structured ? tryParseJson(text) : undefined) ?? text;
}

/** Puts `text` into `object` at the keys of `a[b][c]`; an empty `[]` at the end appends to a list. */
export function setDeep(object: JsonObject, keys: readonly string[], texts: readonly string[]): void {
  const appends = keys.length > 1 && keys.at(-1) === '';
  const steps = (appends ? keys.slice(0, -1) : keys).slice(0, MAX_DEPTH).map((key) => key || '0');
  let at = object;
  for (const key of steps.slice(0, -1)) {
    const child = member(at, key);
    const next = isObject(child) ? child : {};
    setMember(at, key, next);
    at = next;
  }
  setMember(at, steps.at(-1) ?? '', appends || texts.length > 1 ? [...texts] : texts[0]);
}

/** `['a', 'b', '']` from `a[b][]`. */
export function bracketKeys(name: string): string[] {
  const open = name.indexOf('[');
  return open > 0 && name.endsWith(']') ? [name.slice(0, open), ...name.slice(open + 1, -1).split('][')] : [name];
}
