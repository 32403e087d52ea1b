import { InputError, isObject, RegexLiteral, setMember } from '@mockforge/core';

/** The largest count or length, and the longest text, that a Faker method is given. */
export const MAX_FAKER_SIZE = 1000;

/** Methods whose numbers are bounds of a value. In every other method a number says how much to make. */
const TAKES_VALUES = /^(?:number|date|location|image|datatype)\.|^commerce\.price$|^finance\.amount$/;
const TAKES_ONLY_NUMBERS =
  /^(?:number|lorem|word)\.|^string\.(?:alpha|alphanumeric|numeric|sample|nanoid|symbol)$|^finance\.(?:accountNumber|pin)$/;
const TAKES_PATTERN = /^(?:helpers\.(?:fromRegExp|replaceCreditCardSymbols)|finance\.creditCardNumber)$/;
const TAKES_DAYS = /^date\.(?:past|future|recent|soon)$/;
const SIZE_OPTION = /(?:length|count|^dec|digits|precision)$/i;
const NUMBER_OPTION = /^(?:min|max|days|years)$/;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;
const REPETITION = /\{(\d+)(?:,(\d+))?\}/g;

function refuse(message: string): never {
  throw new InputError({ message });
}

/** Faker rewrites a pattern in passes, so one repetition inside another would multiply without bound. */
function checkPattern(pattern: string): void {
  let length = 0;
  const rest = pattern.replace(REPETITION, (_, least: string, most: string | undefined) => {
    length += Math.max(Number(least), Number(most ?? 0));
    return '';
  });
  if (/[{}]/.test(rest)) refuse('A brace in a pattern must belong to a repetition, such as {3} or {1,5}.');
  if (length > MAX_FAKER_SIZE) refuse(`A pattern may repeat at most ${MAX_FAKER_SIZE} characters.`);
}

function prepare(method: string, given: unknown, isSize: boolean, isNumber: boolean): unknown {
  // Query and path values are text.
  const value = isNumber && typeof given === 'string' && DECIMAL.test(given) ? Number(given) : given;
  if (typeof value === 'number' || typeof value === 'bigint') {
    if (isSize && value > MAX_FAKER_SIZE)
      refuse(`A count or length may be at most ${MAX_FAKER_SIZE}, not ${String(value)}.`);
    return value;
  }
  if (typeof value === 'string') {
    if (value.length > MAX_FAKER_SIZE) refuse(`A text argument may have at most ${MAX_FAKER_SIZE} characters.`);
    if (TAKES_PATTERN.test(method)) checkPattern(value);
    return value;
  }
  if (value instanceof RegexLiteral) {
    if (!TAKES_PATTERN.test(method)) return value.regex;
    return prepare(method, value.regex.source.replace(/^\^|\$$/g, ''), false, false);
  }
  if (Array.isArray(value)) return value.map((item) => prepare(method, item, isSize, false));
  if (!isObject(value)) return value;
  const options: Record<string, unknown> = {};
  for (const [key, item] of Object.entries(value)) {
    const size = SIZE_OPTION.test(key);
    setMember(options, key, prepare(method, item, isSize || size, size || NUMBER_OPTION.test(key)));
  }
  return options;
}

/** The call to make for `module.method`, with its sizes checked. @throws InputError */
export function prepareCall(method: string, args: readonly unknown[]): [method: string, args: readonly unknown[]] {
  if (TAKES_DAYS.test(method) && args.length === 1 && typeof args[0] !== 'object') {
    return [/past|recent/.test(method) ? 'date.recent' : 'date.soon', [{ days: Number(args[0]) }]];
  }
  // The other helpers pick from or reorder the user's data, which is no bigger afterwards.
  if (method.startsWith('helpers.') && !TAKES_PATTERN.test(method)) return [method, args];
  const prepared = args.map((arg) => prepare(method, arg, !TAKES_VALUES.test(method), TAKES_ONLY_NUMBERS.test(method)));
  const [min, max] = prepared;
  const isRange = /^number\.(?:int|float)$/.test(method) && typeof max === 'number';
  return [method, isRange ? [{ min, max }] : prepared];
}
