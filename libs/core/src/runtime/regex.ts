import { RE2JS } from 're2js';
import { InputError, messageOf } from '../errors/index.js';
import { withinTime } from './time-limit.js';

/** A user's regular expression, which no input can keep running for long. */
export interface SafeRegex {
  readonly source: string;
  test(text: string): boolean;
  /** The first match and its groups. */
  exec(text: string): (string | undefined)[] | undefined;
  /** The same pattern for `String.replace` and `String.split`, which `bounded` must wrap. */
  readonly native: RegExp;
}

const REGEX_TIME_LIMIT_MS = 100;
const MAX_PATTERN_LENGTH = 16_384;

/** Runs `work`, which uses a backtracking `regex`, under the time limit. */
export function bounded<T>(regex: SafeRegex, work: () => T): T {
  const onLate = (): Error =>
    new InputError({
      message: `The pattern /${regex.source}/ ran for more than ${REGEX_TIME_LIMIT_MS} ms.`,
      fix: 'Write it without look-around and back-references, and it runs in linear time.',
    });
  return withinTime(REGEX_TIME_LIMIT_MS, work, onLate);
}

/** Unicode mode first, as JSON Schema asks; many real patterns hold escapes that only the older mode accepts. */
function compileNative(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, flags.includes('u') ? flags : `${flags}u`);
  } catch {
    return new RegExp(source, flags);
  }
}

/** RE2 lacks look-around and back-references, and its `\s` knows no Unicode spaces. */
function compileLinear({ source, flags }: RegExp): RE2JS | undefined {
  if (
    /\\[1-9k]|\(\?<?[=!]|\[\^?\]|\[:/.test(source) ||
    (!flags.includes('u') && /\\[a-zA-Z](?<![dDwWsSbBnrt])/.test(source))
  ) {
    return undefined;
  }
  const bits =
    (flags.includes('i') ? RE2JS.CASE_INSENSITIVE : 0) |
    (flags.includes('m') ? RE2JS.MULTILINE : 0) |
    (flags.includes('s') ? RE2JS.DOTALL : 0);
  try {
    return RE2JS.compile(RE2JS.translateRegExp(source), bits);
  } catch {
    return undefined;
  }
}

/** Characters on which RE2's `\s`, `.`, `^` or `$` disagree with ECMAScript's. */
const DISPUTED = /[\v\r\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]/;

/**
 * Compiles an ECMAScript pattern; a leading `(?i)` is read as the flag.
 * It runs on RE2 in linear time where that gives the same result, and under a time limit otherwise.
 */
export function compileRegex(source: string, flags = ''): SafeRegex {
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new InputError({ message: `A pattern may have at most ${MAX_PATTERN_LENGTH} characters.` });
  }
  const inline = /^\(\?([ims]+)\)/.exec(source);
  const allFlags = [...new Set(flags.replace(/[gy]/g, '') + (inline?.[1] ?? ''))].join('');
  let native: RegExp;
  try {
    native = compileNative(source.slice(inline?.[0].length), allFlags);
  } catch (error) {
    throw new InputError({
      message: `${messageOf(error)}.`,
      fix: 'Put a backslash before a literal special character.',
    });
  }
  const linear = compileLinear(native);
  const regex: SafeRegex = {
    source,
    native,
    test: (text) => (linear && !DISPUTED.test(text) ? linear.test(text) : bounded(regex, () => native.test(text))),
    exec(text) {
      if (!linear || DISPUTED.test(text)) return bounded(regex, () => native.exec(text)?.slice());
      const matcher = linear.matcher(text);
      if (!matcher.find()) return undefined;
      return Array.from({ length: linear.groupCount() + 1 }, (_, group) => matcher.group(group) ?? undefined);
    },
  };
  return regex;
}

/** A pattern that matches just this text. */
export const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
