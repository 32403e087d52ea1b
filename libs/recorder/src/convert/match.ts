import {
  decodeFormText,
  escapeRegex,
  isObject,
  isTest,
  type Json,
  type JsonObject,
  MASKED,
  type RecordedRequest,
  splitPairs,
} from '@mockforge/core';
import { structureOf } from '../body-structure.js';
import { REDACTED } from '../redaction/credential-names.js';
import { bodyOf } from '../stored-body.js';
import { MAX_EXPRESSION_CHARS, quoted } from './literals.js';

const HIDDEN = /\[(?:redacted|secret)\]/;
const PRESENT = { absent: false };
const MAX_REGEX_CHARS = 16_384;
/** A config file may nest only so deep, and the route takes some levels itself. */
const MAX_DEPTH = 64;

function isDeeperThan(value: Json | undefined, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(inner, levels - 1));
}

function hidesAnything(value: Json | undefined): boolean {
  if (typeof value === 'string') return HIDDEN.test(value);
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(value).some(([name, inner]) => HIDDEN.test(name) || hidesAnything(inner));
}

/** What was redacted or masked matches anything. */
function textTest(text: string): Json {
  if (!HIDDEN.test(text)) return text;
  const pieces = text.split(HIDDEN).map(escapeRegex);
  const regex = `^${pieces.join('[\\s\\S]*')}$`;
  return text === REDACTED || text === MASKED || regex.length > MAX_REGEX_CHARS ? PRESENT : { regex };
}

function valueTest(value: Json): Json {
  if (typeof value === 'string') return textTest(value);
  if (typeof value !== 'object' || value === null) return value;
  // Written bare, an object would also match one with more members.
  if (!hidesAnything(value)) return { equals: value };
  if (Array.isArray(value)) return value.map(valueTest);
  const members = Object.entries(value).filter(([name]) => !HIDDEN.test(name));
  const test = Object.fromEntries(members.map(([name, inner = null]) => [name, valueTest(inner)]));
  return isTest(test) ? PRESENT : test;
}

export function bodyTest(request: RecordedRequest): Json | undefined {
  if (request.body === '') return undefined;
  const body = bodyOf(request);
  const { value } = body;
  const isStructured = structureOf(body).kind !== 'other' && (isObject(value) || Array.isArray(value));
  return isStructured && !isDeeperThan(value, MAX_DEPTH) ? valueTest(value) : textTest(body.text);
}

function parametersOf({ search }: RecordedRequest): [name: string, values: string[]][] {
  const named = [...splitPairs(search)].filter(([name]) => !HIDDEN.test(name));
  return named.map(([name, values]) => [name, values.map(decodeFormText)]);
}

export function queryTests(request: RecordedRequest): JsonObject | undefined {
  const tests = parametersOf(request).map(([name, [first = '']]): [string, Json] => [name, textTest(first)]);
  return tests.length > 0 ? Object.fromEntries(tests) : undefined;
}

/** `match.query` can demand only one value of a repeated parameter. This demands all, in any order that was recorded. */
export function repeatedQueryCondition(requests: readonly RecordedRequest[]): string | undefined {
  const alternatives = requests.map((request) =>
    parametersOf(request)
      .filter(([, values]) => values.length > 1 && !hidesAnything(values))
      .map(
        ([name, values]) =>
          `includes(json(request.query), ${quoted(`${JSON.stringify(name)}:${JSON.stringify(values)}`)})`,
      )
      .join(' && '),
  );
  const condition = [...new Set(alternatives)].join(' || ');
  return alternatives.includes('') || condition.length > MAX_EXPRESSION_CHARS ? undefined : condition;
}

/** A route's path that matches just this one. A masked secret becomes a parameter. */
export function literalPath(path: string): string {
  let secrets = 0;
  return path
    .replace(/[{}*#]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)
    .replace(/(\[secret\])+/g, () => `{secret${++secrets}}`);
}
