import type { ValueTest } from '../config/index.js';
import { InputError } from '../errors/index.js';
import { isObject, type Json, member, stringifyJson, textOf } from '../json/index.js';
import { compileRegex } from '../runtime/index.js';
import { pointerStep } from '../schema/index.js';

/** One way in which a request differs from what a mock asks for. */
export type Difference = {
  readonly in: 'method' | 'path' | 'query' | 'header' | 'body' | 'condition' | 'times';
  /** A parameter's name, or a JSON Pointer into the body. */
  readonly name?: string;
  readonly expected: string;
  /** Null when the request has no such value. */
  readonly actual: string | null;
};

export interface TextMatcher {
  readonly expected: string;
  /** The one text that passes, if there is just one. */
  readonly literal: string | undefined;
  /** Passes when any of `values` does. */
  test(values: readonly string[]): boolean;
}

const MAX_SHOWN_LENGTH = 200;
export const shorten = (text: string): string =>
  text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}...` : text;

export function compileTextMatcher(written: string | ValueTest): TextMatcher {
  const { equals, contains, regex, absent }: ValueTest = typeof written === 'string' ? { equals: written } : written;
  const pattern = regex === undefined ? undefined : compileRegex(regex);
  const demands = [
    equals,
    contains === undefined ? undefined : `contains ${contains}`,
    regex === undefined ? undefined : `matches /${regex}/`,
  ].filter((demand) => demand !== undefined);
  if (absent === undefined ? demands.length === 0 : absent && demands.length > 0) {
    throw new InputError({
      message: 'This test can tell no value from another.',
      fix: 'Give equals, contains or regex, or absent alone.',
    });
  }
  const passes = (value: string): boolean =>
    (equals === undefined || value === equals) &&
    (contains === undefined || value.includes(contains)) &&
    (pattern?.test(value) ?? true);
  return {
    expected: absent ? 'absent' : demands.join(' and ') || 'present',
    literal: equals,
    test: (values) => (absent ? values.length === 0 : values.some(passes)),
  };
}

/** Compares one value of a body. `loose` is for forms and XML, in which every scalar is text. */
export type BodyMatcher = (actual: Json | undefined, loose: boolean, differences?: Difference[]) => boolean;

const TESTS: Readonly<Record<string, (operand: unknown) => boolean>> = {
  equals: () => true,
  contains: (operand) => typeof operand === 'string',
  regex: (operand) => typeof operand === 'string',
  absent: (operand) => typeof operand === 'boolean',
};

export function isTest(written: Json | undefined): boolean {
  const entries = isObject(written) ? Object.entries(written) : [];
  return entries.length > 0 && entries.every(([key, operand]) => member(TESTS, key)?.(operand));
}

/** An object matches one that has at least its members; a list, one with a matching item for each of its own. */
export function compileBodyMatcher(written: Json | undefined, pointer = '', exact = false): BodyMatcher {
  const leaf =
    (expected: string, passes: (actual: Json | undefined, loose: boolean) => boolean): BodyMatcher =>
    (actual, loose, differences) => {
      if (passes(actual, loose)) return true;
      differences?.push({
        in: 'body',
        name: pointer,
        expected: shorten(expected),
        actual: actual === undefined ? null : shorten(stringifyJson(actual)),
      });
      return false;
    };
  if (!exact && isObject(written) && isTest(written)) {
    const { equals, ...others } = written;
    const whole = equals === undefined ? undefined : compileBodyMatcher(equals, pointer, true);
    const text = Object.keys(others).length > 0 ? compileTextMatcher(others) : undefined;
    const rest = text && leaf(text.expected, (actual) => text.test(actual === undefined ? [] : [textOf(actual)]));
    return (actual, loose, differences) =>
      (whole?.(actual, loose, differences) ?? true) && (rest?.(actual, loose, differences) ?? true);
  }
  if (Array.isArray(written)) {
    const items = written.map((item) => compileBodyMatcher(item, '', exact));
    return leaf(stringifyJson(written), (actual, loose) => {
      const list = loose && actual !== undefined ? [actual].flat() : actual;
      if (!Array.isArray(list)) return false;
      if (exact || items.length === 0)
        return list.length === items.length && items.every((item, index) => item(list[index], loose));
      return items.every((item) => list.some((candidate) => item(candidate, loose)));
    });
  }
  if (!isObject(written)) {
    return leaf(stringifyJson(written), (actual, loose) => actual === written || (loose && actual === textOf(written)));
  }
  const members = Object.entries(written).map(([key, value]) => ({
    key,
    test: compileBodyMatcher(value, pointer + pointerStep(key), exact),
  }));
  const outline = leaf(
    stringifyJson(written),
    (actual) => isObject(actual) && (!exact || Object.keys(actual).length === members.length),
  );
  return (actual, loose, differences) => {
    if (!outline(actual, loose, differences) || !isObject(actual)) return false;
    const passes = ({ key, test }: (typeof members)[number]): boolean => test(member(actual, key), loose, differences);
    return differences ? members.map(passes).every(Boolean) : members.every(passes);
  };
}
