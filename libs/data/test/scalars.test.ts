import { describe, expect, it } from 'vitest';
import { record, validValues } from './generating.js';

const FORMATS =
  'date time date-time iso-time iso-date-time duration uri uri-reference uri-template url email hostname ipv4 ipv6 ' +
  'regex uuid json-pointer json-pointer-uri-fragment relative-json-pointer byte binary password';

describe('strings', () => {
  it.each(FORMATS.split(' '))('have the format %s', (format) => {
    expect(validValues({ type: 'string', format })).not.toContain('');
  });

  it.each([
    ['dateTime', /^2026-06-15T/],
    ['int64', /^\d+$/],
    ['decimal', /^\d+(\.\d+)?$/],
    ['phone', /^\+\d{11}$/],
    ['country-code', /^[A-Z]{2}$/],
  ])('follow the non-standard format %s', (format, expected) => {
    for (const value of validValues({ type: 'string', format })) expect(value).toMatch(expected);
  });

  it.each([
    { pattern: '^[A-Z]{3}-\\d{4}$' },
    { pattern: '^(?=.*[A-Z])(?=.*[a-z])(?=.*\\d)(?=.*[!@#])[A-Za-z\\d!@#]{8,12}$' },
    { pattern: '^(?=.{20,24}$)[a-z]+(-[a-z]+)*$' },
    { pattern: '(?=.*\\d)(?=.*[A-Z])(?=.*\\W)' },
    { pattern: '^(?!admin)(?!.*--)[a-c-]{3,9}(?<!-)$' },
    { pattern: '(?<=id-)\\d+\\b' },
    { pattern: '^\\p{Lu}\\p{Script=Greek}+\\p{Emoji_Presentation}$', maxLength: 4 },
    { pattern: '^([a-z]{2})-\\1$' },
    { pattern: '^[0-9]{1,1000000000}$' },
    { pattern: '^[a-f]{3000}$' },
    { pattern: '^(ab)+$', minLength: 31, maxLength: 32 },
    { pattern: '^(\\d{5}|\\d{9})$', minLength: 6 },
    { pattern: 'abc', minLength: 30 },
    { pattern: '\\.pdf$', minLength: 12, maxLength: 12 },
    { pattern: '^\\_[\\w-.]+\\:$' },
    { pattern: '(?i)^abc\\d$' },
    { allOf: [{ pattern: '^a' }, { pattern: 'z$' }, { pattern: '\\d' }] },
    { format: 'email', pattern: '@corp\\.test$' },
    { format: 'email', maxLength: 8 },
    { format: 'email', minLength: 60 },
    { format: 'uri', pattern: '^ftp://', minLength: 15 },
    { format: 'uri', maxLength: 10 },
    { format: 'uuid', pattern: '^00' },
    { format: 'uuid', pattern: '^[0-9A-F-]+$' },
    { format: 'date', pattern: '^19\\d\\d-\\d\\d-\\d\\d$' },
    { format: 'date-time', maxLength: 20 },
    { format: 'date-time', pattern: '^2001-' },
    { format: 'date-time', pattern: '\\+01:00$' },
    { format: 'byte', minLength: 41, maxLength: 44 },
    { format: 'hostname', minLength: 100 },
    { format: 'ipv4', pattern: '^10\\.' },
    { minLength: 500, maxLength: 500 },
    { maxLength: 0 },
  ])('pass %j', (keywords) => {
    expect(validValues({ type: 'string', ...keywords })).toHaveLength(20);
  });

  it('keeps a realistic value that the pattern allows', () => {
    for (const { email } of validValues(record({ email: { type: 'string', pattern: '^\\S+@\\S+$' } })))
      expect(email).toMatch(/@example\.(com|org|net)$/);
  });
});

describe('numbers', () => {
  it.each([
    { type: 'number', multipleOf: 0.01, exclusiveMinimum: 0.06, exclusiveMaximum: 0.08 },
    { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1e-9 },
    { type: 'number', minimum: 0.123456, maximum: 0.123456 },
    { type: 'number', minimum: -1.7e308, maximum: 1.7e308 },
    { type: 'number', exclusiveMinimum: 1e300 },
    { type: 'number', allOf: [{ multipleOf: 0.4 }, { multipleOf: 0.06 }], minimum: 0.1 },
    { type: 'number', format: 'int32' },
    { type: 'integer', multipleOf: 2.5, minimum: 1 },
    { type: 'integer', minimum: 1.5, maximum: 2.5 },
    { type: 'integer', maximum: -1000 },
    { type: 'integer', minimum: 0, exclusiveMinimum: true, maximum: 1 },
    { type: 'integer', format: 'int32', minimum: 2147483640 },
    { type: 'integer', format: 'int64', exclusiveMinimum: 2 ** 60 },
  ])('pass %j', (schema) => {
    expect(validValues(schema)).toHaveLength(20);
  });

  it('are multiples even for a validator that divides without tolerance', () => {
    for (const value of validValues({ type: 'number', multipleOf: 0.01 })) expect((value / 0.01) % 1).toBe(0);
  });

  it('stay within int64 at its very top', () => {
    const [value] = validValues({ type: 'integer', format: 'int64', minimum: 2n ** 63n - 1n });
    expect(value).toBe(2n ** 63n - 1n);
  });
});

describe('enums', () => {
  it('give only the values that the rest of the schema allows', () => {
    const values = validValues({ type: 'integer', minimum: 2, enum: ['3', 1, 2, 2.5, 4, null] });
    expect(new Set(values)).toEqual(new Set([2, 4]));
  });

  it('give a copy, so that a caller may change it', () => {
    const [first, second] = validValues({ const: { a: 1 } });
    expect(first).toEqual(second);
    expect(first).not.toBe(second);
  });
});

describe('a schema without a type', () => {
  it('takes it from its keywords or its name', () => {
    const [value] = validValues(
      record({
        a: { minimum: 3 },
        b: { items: {} },
        c: { required: ['x'] },
        isAdmin: {},
        price: {},
        tags: {},
        city: {},
      }),
    );
    const [number, text] = [expect.any(Number), expect.any(String)];
    expect(value).toMatchObject({ a: number, c: { x: text }, isAdmin: expect.any(Boolean), price: number, city: text });
    expect([value.b[0], value.tags[0]]).toEqual([text, text]);
  });
});
