import type { Json, Random } from '@mockforge/core';

export const DIGITS = '0123456789';
export const HEX = `${DIGITS}abcdef`;
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
export const UPPER = LOWER.toUpperCase();
export const ALPHANUMERIC = DIGITS + LOWER + UPPER;

export function drawCharacters(random: Random, alphabet: string, length: number): string {
  let text = '';
  while (text.length < length) text += alphabet.charAt(random.int(0, alphabet.length - 1));
  return text;
}

/** Another id of the same build as `example`, such as `cus_8Kd2` for `cus_4Fa9`, for the item at `ordinal`. */
export function lookalike(example: Json, ordinal: number, random: Random): Json {
  if (typeof example === 'number') return example + ordinal;
  if (typeof example === 'bigint') return example + BigInt(ordinal);
  if (typeof example !== 'string') return example;
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(example)) return random.uuid();
  const last = /[a-z\d]+(?=[^a-z\d]*$)/i.exec(example.slice(0, 200));
  if (!last || !/\d/.test(last[0])) return `${example}-${ordinal + 1}`;
  const [run] = last;
  const counted = /^([a-z]*)(\d+)$/i.exec(run);
  const [, letters = '', digits = ''] = counted ?? [];
  const alphabets = /^[\da-f]+$/.test(run) ? [HEX] : [DIGITS, LOWER, UPPER];
  const redraw = (old: string): string =>
    drawCharacters(random, alphabets.find((each) => each.includes(old)) ?? old, 1);
  const changed = counted
    ? letters + String(BigInt(digits) + BigInt(ordinal)).padStart(digits.length, '0')
    : run.replace(/./g, redraw);
  return example.slice(0, last.index) + changed + example.slice(last.index + run.length);
}
