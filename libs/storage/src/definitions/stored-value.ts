import { type Definition, MAX_DEPTH, messageOf, parseJson, Refusal, stringifyJson } from '@mockforge/core';

/** A definition's value as JSON. One that could not be read back is refused, since it would fail every later load. */
export function storedValueOf({ kind, key, value }: Definition): string {
  const text = stringifyJson(value);
  try {
    if (text.length > 2 * MAX_DEPTH) parseJson(text);
  } catch (error) {
    throw new Refusal('invalid_input', `The ${kind} ${JSON.stringify(key)} cannot be stored. ${messageOf(error)}.`);
  }
  return text;
}
