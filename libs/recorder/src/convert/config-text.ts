import { randomUUID } from 'node:crypto';
import { InputError, isObject, type Json, type RouteFormat, stringifyJson, stringifyYaml } from '@mockforge/core';

/** The most that `serve` reads as a config file. */
const MAX_CONFIG_BYTES = 64 * 1024 * 1024;
/** The YAML library chooses a style with patterns that overflow the stack on some megabytes of text. */
const MAX_STYLED_CHARS = 100_000;

function checkSize(bytes: number): void {
  if (bytes <= MAX_CONFIG_BYTES) return;
  throw new InputError({
    message: `These routes take over ${MAX_CONFIG_BYTES} bytes, which is more than a config file may have.`,
    fix: 'Convert fewer, by path, method or status, or serve them with --replay.',
  });
}

function mapStrings(value: Json | undefined, change: (text: string) => string): Json | undefined {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change) ?? null);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, mapStrings(inner, change)]));
}

/** A JSON string is one in YAML too, once the characters that YAML may not hold are escaped. */
const doubleQuoted = (text: string): string =>
  JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** The text of a config file. @throws InputError when `serve` would find it too large. */
export function configTextOf(config: Json, format: RouteFormat): string {
  const marker = `long-${randomUUID()}-`;
  const long: string[] = [];
  let chars = 0;
  const short = mapStrings(config, (text) => {
    // Early, as the whole might be more than a string can hold.
    checkSize((chars += text.length));
    return text.length > MAX_STYLED_CHARS ? `${marker}${long.push(text) - 1}` : text;
  });
  const content =
    format === 'json'
      ? `${stringifyJson(config, 2)}\n`
      : stringifyYaml(short).replace(new RegExp(`${marker}(\\d+)`, 'g'), (_, at: string) =>
          doubleQuoted(long[Number(at)] ?? ''),
        );
  checkSize(Buffer.byteLength(content));
  return content;
}
