import { InputError } from '../errors/index.js';
import { jsonEquals, textOf } from '../json/index.js';
import { checkOutputSize } from './limits.js';
import { timestampMs } from './time.js';
import { isMissing, isNumeric, type Numeric, numberOf } from './values.js';

const LARGEST_INTEGER = 10n ** 1024n;

function numericOrder(a: unknown, b: unknown): number {
  const [left, right] = [numberOf(a), numberOf(b)];
  if (left === undefined || right === undefined) return NaN;
  return left < right ? -1 : left > right ? 1 : 0;
}

/** Query, header and path values are text, so text equals the number or the boolean that it spells. */
export function equals(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (isNumeric(a) || isNumeric(b)) return numericOrder(a, b) === 0;
  if (typeof a === 'boolean') return String(a) === b;
  if (typeof b === 'boolean') return String(b) === a;
  return isMissing(a) ? isMissing(b) : jsonEquals(a, b);
}

/** Negative, zero or positive; NaN, which fails every comparison, for values that have no order. */
function order(a: unknown, b: unknown): number {
  const numeric = numericOrder(a, b);
  if (!Number.isNaN(numeric) || typeof a !== 'string' || typeof b !== 'string') return numeric;
  const elapsedMs = (timestampMs(a) ?? NaN) - (timestampMs(b) ?? NaN);
  if (!Number.isNaN(elapsedMs)) return elapsedMs;
  return a < b ? -1 : a > b ? 1 : 0;
}

const differs = (a: unknown, b: unknown): boolean => !equals(a, b);

export const COMPARISONS: Readonly<Record<string, (a: unknown, b: unknown) => boolean>> = {
  '==': equals,
  '===': equals,
  '!=': differs,
  '!==': differs,
  '<': (a, b) => order(a, b) < 0,
  '<=': (a, b) => order(a, b) <= 0,
  '>': (a, b) => order(a, b) > 0,
  '>=': (a, b) => order(a, b) >= 0,
};

const isInteger = (value: Numeric): boolean => typeof value === 'bigint' || Number.isSafeInteger(value);

function narrowed(value: bigint): Numeric {
  if (value > LARGEST_INTEGER || value < -LARGEST_INTEGER)
    throw new InputError({ message: 'An integer is too large.' });
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Integers stay exact at any size. What is no number, such as a quotient by zero, is a missing value. */
function arithmetic(
  approximate: (a: number, b: number) => number,
  exact: (a: bigint, b: bigint) => bigint | undefined,
): (a: unknown, b: unknown) => Numeric | undefined {
  return (a, b) => {
    const [left, right] = [numberOf(a), numberOf(b)];
    if (left === undefined || right === undefined) return undefined;
    const integer = isInteger(left) && isInteger(right) ? exact(BigInt(left), BigInt(right)) : undefined;
    if (integer !== undefined) return narrowed(integer);
    const result = approximate(Number(left), Number(right));
    return Number.isFinite(result) ? result : undefined;
  };
}

export function concatenate(a: unknown, b: unknown): string {
  const text = textOf(a) + textOf(b);
  checkOutputSize(text.length);
  return text;
}

const sum = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
);

/** Text that spells no number is joined; a missing query value, which is empty text, is not. */
const isWording = (value: unknown): boolean =>
  typeof value === 'string' && value !== '' && numberOf(value) === undefined;

export const subtract = arithmetic(
  (a, b) => a - b,
  (a, b) => a - b,
);

export const ARITHMETIC: Readonly<Record<string, (a: unknown, b: unknown) => unknown>> = {
  '+': (a, b) => sum(a, b) ?? (isWording(a) || isWording(b) ? concatenate(a, b) : undefined),
  '-': subtract,
  '*': arithmetic(
    (a, b) => a * b,
    (a, b) => a * b,
  ),
  '/': arithmetic(
    (a, b) => a / b,
    (a, b) => (b !== 0n && a % b === 0n ? a / b : undefined),
  ),
  '%': arithmetic(
    (a, b) => a % b,
    (a, b) => (b === 0n ? undefined : a % b),
  ),
};
