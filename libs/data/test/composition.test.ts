import { describe, expect, it } from 'vitest';
import { integer, list, object, record, ref, string, validValues } from './generating.js';

const closed = { additionalProperties: false };

describe('a value passes', () => {
  it.each(
    Object.entries({
      'allOf narrowed at depth': {
        allOf: [
          record({ a: record({ n: { type: 'number', minimum: 5 }, e: { enum: ['x', 'y'] } }) }),
          object({ a: object({ n: { type: 'integer', maximum: 6 }, e: { enum: ['y', 'z'] } }) }),
        ],
      },
      'allOf with a closed part': { allOf: [record({ a: string }, closed), object({ b: string })] },
      'oneOf that differs in required': object(
        { a: string, b: string, c: string },
        { oneOf: [{ required: ['a'] }, { required: ['b'] }, { required: ['c'] }] },
      ),
      'oneOf of open objects': { oneOf: [object({ bark: string }), object({ purr: string })] },
      'oneOf with a branch inside another': { oneOf: [record({ a: string }), record({ a: string, b: string })] },
      'oneOf of a closed and an open object': { oneOf: [object({ a: string }, closed), object({ a: string })] },
      'oneOf of integer and number': { oneOf: [integer, { type: 'number' }] },
      'oneOf of overlapping ranges': { type: 'integer', oneOf: [{ minimum: -5000 }, { maximum: 5000 }] },
      'oneOf of overlapping lists': { oneOf: [list(string), list({ type: ['string', 'integer'] })] },
      'anyOf with an impossible branch': { type: 'string', anyOf: [integer, { minLength: 30 }] },
      'many unions at once': {
        type: 'object',
        allOf: Array.from({ length: 30 }, (_, n) => ({ anyOf: [{ required: [`a${n}`] }, { required: [`b${n}`] }] })),
      },
      'not an enum': { type: 'integer', minimum: 1, maximum: 3, not: { enum: [1, 2] } },
      'not a type': { not: { type: ['string', 'object', 'null'] } },
      'not both of two names': object({ a: string, b: string }, { not: { required: ['a', 'b'] } }),
      'not a pattern': { type: 'string', not: { pattern: '^[a-z ]*$' } },
      'if, then and else': record(
        { country: { enum: ['US', 'NL'] }, zip: string },
        {
          if: object({ country: { const: 'US' } }),
          then: object({ zip: { pattern: '^\\d{5}-\\d{4}$' } }),
          else: record({ zip: { pattern: '^\\d{4} [A-Z]{2}$' }, province: string }),
        },
      ),
      'many conditions': record(
        { kind: { enum: [...Array(40).keys()] } },
        {
          allOf: [...Array(40).keys()].map((n) => ({
            if: object({ kind: { const: n } }),
            then: { required: [`p${n}`] },
          })),
        },
      ),
      dependentRequired: object({ card: string }, { dependentRequired: { card: ['cvc'], cvc: ['expiry'] } }),
      'a dependency that cannot be met': object({ a: string }, { ...closed, dependentRequired: { a: ['b'] } }),
      dependentSchemas: record({ a: string }, { dependentSchemas: { a: record({ b: { const: 1 } }) } }),
      minProperties: object({ a: string }, { minProperties: 80, additionalProperties: integer }),
      maxProperties: object({ a: string, b: string, c: string }, { required: ['c'], maxProperties: 2 }),
      patternProperties: { ...closed, minProperties: 3, patternProperties: { '^n_': integer, _x$: { minimum: 500 } } },
      'propertyNames with few choices': { type: 'object', minProperties: 3, propertyNames: { enum: ['a', 'b', 'c'] } },
      'propertyNames against a declared name': object({ long: string, a: string }, { propertyNames: { maxLength: 2 } }),
      'a required name with no property': { type: 'object', required: ['n'], additionalProperties: integer },
      'names that every object inherits': JSON.parse('{"type":"object","required":["__proto__","constructor"]}'),
      unevaluatedProperties: {
        allOf: [{ ...object({ a: string }), unevaluatedProperties: false }, object({ b: string })],
      },
      'unevaluatedProperties with branches': {
        ...record({ a: string }),
        oneOf: [record({ b: string }), record({ c: string })],
        unevaluatedProperties: false,
      },
      'a tuple with a rest': list(string, { prefixItems: [integer, { const: 'x' }], minItems: 4 }),
      unevaluatedItems: { type: 'array', prefixItems: [string], unevaluatedItems: integer, minItems: 3 },
      'contains with counts': list(integer, { contains: { maximum: 50 }, minContains: 2, maxContains: 2, minItems: 5 }),
      'two contains in one item': list(integer, {
        maxItems: 1,
        allOf: [{ contains: { minimum: 900 } }, { contains: { multipleOf: 7 } }],
      }),
      'uniqueItems that use every value': list(
        { type: 'integer', minimum: 1, maximum: 60 },
        { uniqueItems: true, minItems: 60 },
      ),
      'uniqueItems with few values': list({ type: 'boolean' }, { uniqueItems: true }),
      'uniqueItems beside an example': list(record({ a: { type: 'string', example: 'x' } }), {
        uniqueItems: true,
        minItems: 9,
      }),
    }),
  )('%s', (_, schema) => {
    expect(validValues(schema)).not.toContain(null);
  });
});

describe('objects', () => {
  it('leave out an optional property or item that cannot be satisfied', () => {
    const never = { type: 'integer', minimum: 2, maximum: 1 };
    const [value] = validValues(object({ a: never, b: list(never), c: { const: 1 } }));
    expect(value).toEqual({ b: [], c: 1 });
  });

  it('leave out a write-only property, whichever part declares or requires it', () => {
    const schema = {
      allOf: [record({ password: string, a: { const: 1 } }), object({ password: { writeOnly: true } })],
    };
    expect(validValues(schema)[0]).toEqual({ a: 1 });
  });

  it('give a map some entries', () => {
    for (const map of validValues({ type: 'object', additionalProperties: integer })) expect(map).not.toEqual({});
  });

  it('use null only where no real value exists', () => {
    const schema = record({
      a: { type: 'string', nullable: true },
      b: { anyOf: [{ type: 'null' }, record({ n: { const: 1 } })] },
      c: { allOf: [string, integer], nullable: true },
    });
    for (const value of validValues(schema)) expect(value).toEqual({ a: expect.any(String), b: { n: 1 }, c: null });
  });
});

describe('discriminators', () => {
  const discriminator = { propertyName: 'kind' };

  it('give each branch its tag, typed as the property demands', () => {
    const values = validValues({
      oneOf: [ref('A'), ref('B')],
      discriminator: { ...discriminator, mapping: { 1: '#/$defs/A', 2: '#/$defs/B' } },
      $defs: { A: object({ kind: integer, a: { const: 0 } }), B: object({ kind: integer, b: { const: 0 } }) },
    });
    expect(new Set(values.map((value) => JSON.stringify(value)))).toEqual(
      new Set(['{"kind":1,"a":0}', '{"kind":2,"b":0}']),
    );
  });

  it('leave out an optional property that would make the value fit another branch', () => {
    const values = validValues({
      oneOf: [ref('A'), ref('B')],
      discriminator,
      $defs: {
        A: object({ kind: string, a: string, b: string }, { required: ['a'] }),
        B: record({ kind: string, b: string }),
      },
    });
    for (const value of values) expect('b' in value).toBe(value.kind === 'B');
  });

  it('tag a child with its own name, not with that of the child it extends', () => {
    const $defs = {
      Pet: record({ kind: { type: 'string', example: 'Pet' } }, { discriminator }),
      Dog: { allOf: [ref('Pet')] },
      Puppy: { allOf: [ref('Dog')] },
    };
    for (const value of validValues({ ...ref('Puppy'), $defs })) expect(value).toEqual({ kind: 'Puppy' });
  });

  it('keep a child that its parent lists in a oneOf', () => {
    const $defs = {
      Pet: { oneOf: [ref('Cat'), ref('Dog')] },
      Cat: { allOf: [ref('Pet'), record({ purr: { const: 1 } })] },
      Dog: { allOf: [ref('Pet'), record({ bark: { const: 1 } })] },
    };
    for (const value of validValues({ ...ref('Cat'), $defs })) expect(value).toEqual({ purr: 1 });
  });
});
