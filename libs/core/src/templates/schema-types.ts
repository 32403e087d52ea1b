import { timestampMs } from '../expressions/time.js';
import { isNumeric, numberOf } from '../expressions/values.js';
import { type Json, textOf, tryParseJson } from '../json/index.js';
import type { SchemaType } from '../schema/index.js';

function fits(value: Json, type: SchemaType): boolean {
  if (isNumeric(value))
    return type === 'number' || (type === 'integer' && (typeof value === 'bigint' || Number.isInteger(value)));
  if (value === null) return type === 'null';
  return type === (Array.isArray(value) ? 'array' : typeof value);
}

/** A timestamp where a number is wanted, as in protobuf's `int64 created_at`, is Unix seconds. */
function asNumber(value: Json): number | bigint | undefined {
  const ms = timestampMs(value);
  return ms === undefined ? numberOf(value) : Math.floor(ms / 1000);
}

function convert(value: Json, type: SchemaType): Json | undefined {
  if (type === 'string') return textOf(value);
  if (type === 'null') return value === '' ? null : undefined;
  if (type !== 'number' && type !== 'integer') {
    const parsed = typeof value === 'string' ? tryParseJson(value) : undefined;
    return parsed !== undefined && fits(parsed, type) ? parsed : undefined;
  }
  const number = asNumber(value);
  return type === 'integer' && typeof number === 'number' ? Math.round(number) : number;
}

/** Gives a value one of the schema's `types`. One that fits none, and cannot be made to, is left as it is. */
export function converterTo(types: readonly SchemaType[]): (value: Json) => Json {
  // Rounding loses digits, so it comes last.
  const preferred = [...types].sort((a, b) => Number(a === 'integer') - Number(b === 'integer'));
  return (value) => {
    for (const type of types) if (fits(value, type)) return value;
    for (const type of preferred) {
      const converted = convert(value, type);
      if (converted !== undefined) return converted;
    }
    return value;
  };
}
