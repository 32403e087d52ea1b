import { InputError } from '../errors/index.js';
import { member } from '../json/index.js';
import { numberOf, wrongArgument } from './values.js';

/** RFC 3339. The offset is demanded, since without one the result would depend on the server's time zone. */
const TIMESTAMP = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)$/;
const DAY = /^\d{4}-\d\d-\d\d$/;
/** As seconds this is the year 5138, and as milliseconds 1973. */
const SECONDS_BELOW = 1e11;

/** Milliseconds since the epoch of a full timestamp. */
export function timestampMs(value: unknown): number | undefined {
  const ms = typeof value === 'string' && TIMESTAMP.test(value) ? Date.parse(value) : NaN;
  return Number.isNaN(ms) ? undefined : ms;
}

/** Milliseconds since the epoch of a timestamp, a day, or Unix seconds or milliseconds. */
export function instantMs(value: unknown): number {
  const number = Number(numberOf(value));
  const isDay = typeof value === 'string' && DAY.test(value);
  const ms = isDay ? Date.parse(value) : (timestampMs(value) ?? (number < SECONDS_BELOW ? number * 1000 : number));
  if (Number.isNaN(ms)) throw wrongArgument('a date', value);
  return ms;
}

function isoOf(ms: number): string {
  const date = new Date(ms);
  if (Number.isNaN(date.getTime())) throw new InputError({ message: 'The date is out of range.' });
  return date.toISOString();
}

/** Writes instants in ISO 8601 and remembers the last, since a busy server asks many times in one millisecond. */
export function isoWriter(): (ms: number) => string {
  let lastMs = NaN;
  let last = '';
  return (ms) => {
    if (ms !== lastMs) [last, lastMs] = [isoOf(ms), ms];
    return last;
  };
}

const FORMATS: Readonly<Record<string, (ms: number) => string | number>> = {
  iso: isoOf,
  unix: (ms) => Math.floor(ms / 1000),
  unix_ms: Math.floor,
  date: (ms) => isoOf(ms).slice(0, -14),
  time: (ms) => isoOf(ms).slice(-13, -5),
  http: (ms) => new Date(isoOf(ms)).toUTCString(),
};

/** Where each field lies in an ISO string, counted from its end because a year may have more than four digits. */
const FIELDS = {
  YYYY: [0, -20],
  MM: [-19, -17],
  DD: [-16, -14],
  HH: [-13, -11],
  mm: [-10, -8],
  ss: [-7, -5],
  SSS: [-4, -1],
};
const FIELD = /YYYY|MM|DD|HH|mm|ss|SSS/g;

export function formatInstant(ms: number, format: unknown): string | number {
  const named = typeof format === 'string' ? member(FORMATS, format) : undefined;
  if (named) return named(ms);
  if (typeof format !== 'string' || format.search(FIELD) === -1) {
    throw wrongArgument(`${Object.keys(FORMATS).join(', ')} or a pattern such as YYYY-MM-DD`, format);
  }
  const iso = isoOf(ms);
  return format.replace(FIELD, (field) => iso.slice(...FIELDS[field as keyof typeof FIELDS]));
}
