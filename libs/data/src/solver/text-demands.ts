import { compileRegex, InputError, type SafeRegex, type Schema, type SchemaValidator } from '@mockforge/core';
import { checkerOf } from '../text/formats.js';
import { gather } from './parts.js';

/** Whether `text` matches, or undefined when the pattern ran out of time on it. */
export function matches(regex: SafeRegex, text: string): boolean | undefined {
  try {
    return regex.test(text);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** What several schemas together demand of a string. */
export class TextDemands {
  readonly minLength: number;
  readonly maxLength: number;
  readonly patterns: readonly SafeRegex[];
  /** Those that the validator checks come first. */
  readonly formats: readonly string[];
  readonly #checkers: readonly Schema[];

  constructor(
    parts: readonly Schema[],
    private readonly validator: SchemaValidator,
  ) {
    this.minLength = Math.max(0, ...gather(parts, 'minLength'));
    this.maxLength = Math.min(...gather(parts, 'maxLength'));
    this.patterns = [...new Set(gather(parts, 'pattern'))].map((pattern) => compileRegex(pattern));
    const formats = [...new Set(gather(parts, 'format'))];
    this.formats = formats.sort((a, b) => Number(!checkerOf(a)) - Number(!checkerOf(b)));
    this.#checkers = formats.flatMap((format) => checkerOf(format) ?? []);
  }

  admits(text: string): boolean {
    return this.hasLength(text) && this.hasFormats(text) && this.hasPatterns(text) === true;
  }

  /** JSON Schema counts code points, of which each takes one or two UTF-16 units. */
  hasLength(text: string): boolean {
    if (text.length <= this.maxLength && text.length >= 2 * this.minLength) return true;
    const { length } = Array.from(text);
    return length >= this.minLength && length <= this.maxLength;
  }

  hasFormats(text: string): boolean {
    return this.#checkers.every((checker) => this.validator.accepts(checker, text));
  }

  /** Undefined when a pattern ran out of time. */
  hasPatterns(text: string): boolean | undefined {
    for (const pattern of this.patterns) {
      const verdict = matches(pattern, text);
      if (verdict !== true) return verdict;
    }
    return true;
  }
}
