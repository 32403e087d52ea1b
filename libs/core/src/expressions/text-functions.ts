import { isObject, textOf } from '../json/index.js';
import { bounded } from '../runtime/index.js';
import { checkOutputSize } from './limits.js';
import { equals } from './operators.js';
import { RegexLiteral } from './regex-literal.js';
import { finiteArgument, isMissing, wrongArgument } from './values.js';

/** A missing subject stays missing, so that a later `default` still sees it. */
export function onText(change: (text: string, args: readonly unknown[]) => unknown) {
  return (args: readonly unknown[]): unknown => (isMissing(args[0]) ? undefined : change(textOf(args[0]), args));
}

function regexArgument(value: unknown): RegexLiteral {
  if (value instanceof RegexLiteral) return value;
  if (typeof value !== 'string') throw wrongArgument('a pattern', value);
  return new RegexLiteral(value, '');
}

const everywhere = ({ regex: { native } }: RegexLiteral): RegExp => new RegExp(native.source, `${native.flags}g`);

export const match = onText((text, [, pattern]) => {
  const literal = regexArgument(pattern);
  if (!literal.global) return literal.regex.exec(text);
  return bounded(literal.regex, () => text.match(everywhere(literal))?.slice());
});

export function matches([subject, pattern]: readonly unknown[]): boolean {
  return !isMissing(subject) && regexArgument(pattern).regex.test(textOf(subject));
}

function joinWithin(parts: readonly string[], separator: string): string {
  checkOutputSize(parts.reduce((chars, part) => chars + part.length + separator.length, -separator.length));
  return parts.join(separator);
}

/** Text is replaced wherever it occurs. A pattern needs the `g` flag for that, and offers `$&` and `$1` to `$9`. */
export const replace = onText((text, [, search, replacement]) => {
  const template = textOf(replacement);
  if (!(search instanceof RegexLiteral)) return joinWithin(text.split(textOf(search)), template);
  let chars = text.length;
  const substitute = (...found: unknown[]): string => {
    checkOutputSize((chars += template.length));
    const groups = found.slice(
      0,
      found.findIndex((item) => typeof item === 'number'),
    );
    return template.replace(/\$([$&1-9])/g, (_, which: string) => {
      const part = which === '$' ? '$' : textOf(groups[which === '&' ? 0 : Number(which)]);
      checkOutputSize((chars += part.length));
      return part;
    });
  };
  return bounded(search.regex, () =>
    text.replace(search.global ? everywhere(search) : search.regex.native, substitute),
  );
});

export const split = onText((text, [, separator]) =>
  separator instanceof RegexLiteral
    ? bounded(separator.regex, () => text.split(separator.regex.native))
    : text.split(textOf(separator)),
);

export function join([list, separator = ',']: readonly unknown[]): unknown {
  return Array.isArray(list) ? joinWithin(list.map(textOf), textOf(separator)) : list;
}

export const concat = (args: readonly unknown[]): string => joinWithin(args.map(textOf), '');

export function includes([whole, part]: readonly unknown[]): boolean {
  if (Array.isArray(whole)) return whole.some((item) => equals(item, part));
  if (isObject(whole)) return Object.hasOwn(whole, textOf(part));
  return !isMissing(whole) && !isMissing(part) && textOf(whole).includes(textOf(part));
}

export function lengthOf([value]: readonly unknown[]): number {
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : textOf(value).length;
}

export function slice([value, start, end]: readonly unknown[]): unknown {
  if (isMissing(value)) return undefined;
  const whole = Array.isArray(value) ? value : textOf(value);
  return whole.slice(finiteArgument(start), end === undefined ? undefined : finiteArgument(end));
}

export const padStart = onText((text, [, length, filler = ' ']) => {
  checkOutputSize(finiteArgument(length));
  return text.padStart(finiteArgument(length), textOf(filler));
});
