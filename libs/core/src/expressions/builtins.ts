import { InputError } from '../errors/index.js';
import { stringifyJson, textOf, tryParseJson } from '../json/index.js';
import type { Scope, TemplateFunction } from './scope.js';
import * as text from './text-functions.js';
import { formatInstant, instantMs, isoWriter } from './time.js';
import { finiteArgument, isMissing, numberOf } from './values.js';

const DEFAULT_MAX_INT = 1_000_000;

function takes(least: number, most: number, run: TemplateFunction): TemplateFunction {
  return Object.assign(run, { arity: [least, most] as const, harmless: true });
}

function checkRange(min: number, max: number): void {
  if (min > max)
    throw new InputError({ message: `No number lies between ${min} and ${max}.`, fix: 'Put the least first.' });
}

const leastOf = (args: readonly unknown[]): number => (args.length === 2 ? finiteArgument(args[0]) : 0);
const mostOf = (args: readonly unknown[], otherwise: number): number =>
  args.length === 0 ? otherwise : finiteArgument(args.at(-1));

const randInt = takes(0, 2, (args, { random }) => {
  const min = Math.ceil(leastOf(args));
  const max = Math.floor(mostOf(args, DEFAULT_MAX_INT));
  checkRange(min, max);
  return random.int(min, max);
});

const randFloat = takes(0, 2, (args, { random }) => {
  const min = leastOf(args);
  const max = mostOf(args, 1);
  checkRange(min, max);
  return min + random.next() * (max - min);
});

function pick(args: readonly unknown[], { random }: Scope): unknown {
  return random.pick(args.length === 1 && Array.isArray(args[0]) ? args[0] : args);
}

function round([value, digits = 0]: readonly unknown[]): unknown {
  const number = numberOf(value);
  if (typeof number !== 'number') return number;
  const scale = 10 ** Math.min(15, Math.max(0, Math.trunc(finiteArgument(digits))));
  return Math.round(number * scale) / scale;
}

const isBlank = (value: unknown): boolean => isMissing(value) || value === '';
const ofText = (change: (text: string) => unknown): TemplateFunction => takes(1, 1, text.onText(change));

function textTest(test: (whole: string, part: string) => boolean): TemplateFunction {
  return takes(2, 2, ([whole, part]) => !isMissing(whole) && !isMissing(part) && test(textOf(whole), textOf(part)));
}

const writeNow = isoWriter();
const upper = ofText((value) => value.toUpperCase());
const lower = ofText((value) => value.toLowerCase());
const includes = takes(2, 2, text.includes);
const replace = takes(3, 3, text.replace);
const slice = takes(2, 3, text.slice);

/** Each is a function, a filter and a method at once: `upper x`, `x | upper` and `x.upper()`. */
export const BUILTINS: Readonly<Record<string, TemplateFunction>> = {
  uuid: takes(0, 0, (_, { random }) => random.uuid()),
  now: takes(0, 1, (args, { nowMs }) => (args.length === 0 ? writeNow(nowMs) : formatInstant(nowMs, args[0]))),
  date: takes(2, 2, ([value, format]) => (isBlank(value) ? undefined : formatInstant(instantMs(value), format))),
  randInt,
  'rand.int': randInt,
  randFloat,
  'rand.float': randFloat,
  pick: takes(1, Infinity, pick),

  default: takes(2, Infinity, (args) => args.find((value) => !isBlank(value)) ?? args.at(-1)),
  json: takes(1, 1, ([value]) => stringifyJson(value)),
  parseJson: ofText(tryParseJson),
  toString: ofText((value) => value),
  toNumber: takes(1, 1, ([value]) => numberOf(value)),
  round: takes(1, 2, round),

  upper,
  toUpperCase: upper,
  lower,
  toLowerCase: lower,
  trim: ofText((value) => value.trim()),
  padStart: takes(2, 3, text.padStart),
  replace,
  replaceAll: replace,
  split: takes(2, 2, text.split),
  join: takes(1, 2, text.join),
  concat: takes(1, Infinity, text.concat),
  slice,
  substring: slice,
  length: takes(1, 1, text.lengthOf),
  includes,
  contains: includes,
  startsWith: textTest((whole, part) => whole.startsWith(part)),
  endsWith: textTest((whole, part) => whole.endsWith(part)),
  match: takes(2, 2, text.match),
  matches: takes(2, 2, text.matches),
  test: takes(2, 2, ([pattern, subject]) => text.matches([subject, pattern])),

  base64: ofText((value) => Buffer.from(value).toString('base64')),
  base64Decode: ofText((value) => Buffer.from(value, 'base64').toString()),
  // The trip through UTF-8 replaces a lone surrogate, on which encodeURIComponent throws.
  urlEncode: ofText((value) => encodeURIComponent(Buffer.from(value).toString())),
};
