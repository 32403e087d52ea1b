import { decodeFormText, decodePercent, type Exchange, Shape, tryParseJson } from '@mockforge/core';
import type { Parameter } from '../model/operation.js';
import type { Toolkit } from '../toolkit.js';
import { bracketKeys } from './coerce.js';
import { bestReading, type RequestCheck } from './request-fault.js';
import { readJoined, readNamed, readPathValue, type Readings } from './styles.js';

const ANY_TEXT = Shape.of({});
const trim = (text: string): string => text.trim();
const decodeCookie = (text: string): string => decodePercent(text.trim().replace(/^"(.*)"$/s, '$1'));

/** A parameter or a credential: what a free-form object beside it must not take for a member. */
export interface NamedField {
  readonly name: string;
  readonly in: string;
}

/** HTTP fixes the spelling of these, though documents give them `format: date-time`. */
const DATE_HEADERS = new Set(['date', 'if-modified-since', 'if-unmodified-since']);

function readerOf(
  parameter: Parameter,
  shape: Shape,
  all: readonly NamedField[],
): (exchange: Exchange) => Readings | undefined {
  const { name } = parameter;
  const others = new Set(all.filter((each) => each.in === parameter.in).map((each) => each.name));
  const taken = (key: string): boolean => others.has(key) || others.has(bracketKeys(key)[0] ?? key);
  const lowerName = name.toLowerCase();
  switch (parameter.in) {
    case 'query':
      return ({ request }) => readNamed(request.rawQuery, name, parameter, shape, decodeFormText, taken);
    case 'cookie':
      return ({ request }) => readNamed(request.rawCookies, name, parameter, shape, decodeCookie, taken);
    case 'header':
      return ({ request }) => {
        const raw = request.header(lowerName);
        if (raw === undefined) return undefined;
        const instant = DATE_HEADERS.has(lowerName) && raw.endsWith(' GMT') ? Date.parse(raw) : NaN;
        if (!Number.isNaN(instant)) return [raw, new Date(instant).toISOString()];
        return readJoined(raw, shape, parameter.delimiter, parameter.explode, trim);
      };
    case 'path': {
      // Some authors repeat the plus of `{key+}` in the parameter's name.
      const bareName = name.replace(/\+$/, '');
      return ({ pathParameters: { names, captures } }) => {
        const raw = captures[names.lastIndexOf(name)] ?? captures[names.lastIndexOf(bareName)] ?? '';
        return readPathValue(raw, name, parameter, shape, decodePercent);
      };
    }
  }
}

export function compileParameterCheck(
  parameter: Parameter,
  all: readonly NamedField[],
  { requestSchemas, validator }: Toolkit,
): RequestCheck {
  const schema = requestSchemas.normalise(parameter.schema);
  const shape = parameter.isJson ? ANY_TEXT : Shape.of(schema);
  const read = readerOf(parameter, shape, all);
  const { name, in: location } = parameter;
  const missing = location === 'path' ? `must be written in the ${parameter.style} style` : 'is required';
  return (exchange, faults) => {
    const readings = read(exchange);
    if (!readings) {
      if (parameter.required || location === 'path') faults.push({ in: location, path: name, message: missing });
      return;
    }
    if (parameter.allowEmpty && readings.includes('')) return;
    const [text] = readings;
    const { value, passes } = parameter.isJson
      ? { value: typeof text === 'string' ? tryParseJson(text) : undefined, passes: false }
      : bestReading(readings, schema, shape, validator);
    if (passes) return;
    const violations =
      value === undefined ? [{ path: '', message: 'must be valid JSON' }] : validator.violations(schema, value);
    for (const { path, message } of violations) faults.push({ in: location, path: name + path, message });
  };
}
