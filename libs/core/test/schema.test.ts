import { SchemaValidator, Shape } from '@mockforge/core';
import { describe, expect, it } from 'vitest';
import { normaliserFor, schemaOf } from '../../../test/support/schemas.js';

const validator = new SchemaValidator();
const faults = (raw, value, direction?) =>
  validator.violations(schemaOf(raw, direction), value).map(({ path, message }) => `${path} ${message}`);
const ref = (name) => ({ $ref: `#/$defs/${name}` });

describe('violations', () => {
  it('lists every fault with its path, through references', () => {
    const $defs = {
      Line: {
        type: 'object',
        required: ['sku'],
        additionalProperties: false,
        properties: { sku: {}, unit: ref('Unit') },
      },
      Unit: { enum: ['kg', 'l'] },
    };
    expect(
      faults({ $defs, properties: { lines: { items: ref('Line') } } }, { lines: [{ sku: 1 }, { unit: 'm', x: 1 }] }),
    ).toEqual([
      '/lines/1/sku is required',
      '/lines/1/x is not an allowed property',
      '/lines/1/unit must be one of "kg", "l"',
    ]);
  });

  it.each([
    [{ nullable: true, allOf: [ref('A')] }],
    [{ nullable: true, ...ref('A') }],
    [{ nullable: true, type: 'string', enum: ['a'] }],
    [{ 'x-nullable': true, type: 'string' }],
    [{ type: ['string', 'null'] }],
  ])('accepts null for %j', (raw) => {
    expect(faults({ ...raw, $defs: { A: { type: 'string' } } }, null)).toEqual([]);
    expect(faults({ ...raw, $defs: { A: { type: 'string' } } }, 1)).not.toEqual([]);
  });

  it('does not demand a readOnly property of a request, wherever it is required', () => {
    const $defs = { Base: { required: ['id', 'name'] }, Id: { type: 'integer', readOnly: true } };
    const raw = { $defs, items: { allOf: [ref('Base'), { properties: { id: ref('Id') } }] } };
    expect(faults(raw, [{}], 'request')).toEqual(['/0/name is required']);
    expect(faults(raw, [{ name: 'a' }], 'response')).toEqual(['/0/id is required']);
  });

  it('reads the old and the new exclusive bounds', () => {
    expect(faults({ minimum: 1, exclusiveMinimum: true }, 1)).toEqual([' must be > 1']);
    expect(faults({ exclusiveMaximum: 1 }, 1)).toEqual([' must be < 1']);
  });

  it('takes a bigint for an integer', () => {
    expect(faults({ properties: { id: { type: 'integer', minimum: 1 } } }, { id: 2n ** 63n })).toEqual([]);
  });

  it('does not take inherited members for properties', () => {
    expect(faults({ required: ['constructor'] }, {})).toEqual(['/constructor is required']);
  });

  it('sees through references for unevaluatedProperties', () => {
    const raw = { $defs: { A: { properties: { a: {} } } }, allOf: [ref('A')], unevaluatedProperties: false };
    expect(faults(raw, { a: 1 })).toEqual([]);
    expect(faults(raw, { a: 1, b: 1 })).toEqual(['/b is not an allowed property']);
  });

  it('finds equal items whatever the order of their keys', () => {
    expect(
      faults({ uniqueItems: true }, [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ]),
    ).toEqual([' must not hold the same item twice']);
  });

  it('ends a schema that includes itself', () => {
    expect(faults({ $defs: { A: { type: 'string', allOf: [ref('A')] } }, ...ref('A') }, 1)).toEqual([
      ' must be string',
    ]);
  });

  it('gives up on a value that takes exponential time', () => {
    const node = { properties: { next: ref('N') } };
    const value = Array.from({ length: 60 }).reduce((next) => ({ next }), {});
    expect(faults({ $defs: { N: { allOf: [node, { ...node }] } }, ...ref('N') }, value)).toEqual([
      ' is too large or too deeply nested to check',
    ]);
  });

  it('runs a backtracking pattern in bounded time', () => {
    expect(faults({ pattern: '^(a+)+$' }, `${'a'.repeat(80)}!`)).toEqual([' must match pattern "^(a+)+$"']);
    expect(faults({ pattern: '^(?=a)(a+)+$' }, `${'a'.repeat(80)}!`)[0]).toContain('ran for more than 100 ms');
  });

  it('leaves out malformed keywords, and says so', () => {
    const warnings = [];
    const schema = normaliserFor({}, 'request', warnings).normalise({
      type: 'text',
      pattern: '(',
      required: true,
      maxLength: '2',
    });
    expect(schema).toEqual({ maxLength: 2 });
    expect(warnings).toEqual([expect.stringContaining('type:'), expect.stringContaining('pattern:')]);
  });
});

describe('unevaluatedProperties', () => {
  it('closes a schema that holds itself', () => {
    const Node = { properties: { next: { ...ref('Node'), unevaluatedProperties: false } } };
    const raw = { $defs: { Node }, ...ref('Node') };
    expect(faults(raw, { next: { next: {} } })).toEqual([]);
    expect(faults(raw, { next: { next: { other: 1 } } })).toEqual(['/next/next/other is not an allowed property']);
  });
});

describe('discriminators', () => {
  const cat = { required: ['lives'] };
  const dog = { required: ['bark'] };
  const discriminator = { propertyName: 'kind', mapping: { cat: '#/$defs/Cat' } };
  const children = { Cat: { allOf: [ref('Pet'), cat] }, Dog: { allOf: [ref('Pet'), dog] } };

  it.each([
    ['a union', { Pet: { discriminator, oneOf: [ref('Cat'), ref('Dog')] }, Cat: cat, Dog: dog }],
    ['inheritance', { Pet: { discriminator }, ...children }],
    ['both at once', { Pet: { discriminator, oneOf: [ref('Cat'), ref('Dog')] }, ...children }],
  ])('pick the branch by tag in %s', (_name, $defs) => {
    const raw = { $defs, properties: { pet: ref('Pet') } };
    expect(faults(raw, { pet: { kind: 'cat', lives: 9, bark: 1 } })).toEqual([]);
    expect(faults(raw, { pet: { kind: 'Dog', lives: 9 } })).toEqual(['/pet/bark is required']);
    expect(faults(raw, { pet: { kind: 'cow' } })).toEqual(['/pet/kind must be one of "cat", "Dog"']);
    expect(faults(raw, { pet: {} })).toEqual(['/pet/kind is required']);
  });

  it('take no name for a tag that the enum of the parent rules out', () => {
    const parent = (tags) => ({ discriminator: { propertyName: 'kind' }, properties: { kind: { enum: tags } } });
    const raw = (tags) => ({ $defs: { Pet: parent(tags), ...children }, ...ref('Pet') });
    expect(faults(raw(['tame', 'wild']), { kind: 'wild' })).toEqual([]);
    expect(faults(raw(['cat', 'dog']), { kind: 'cat' })).toEqual(['/lives is required']);
  });

  it('give a child its tag', () => {
    expect(schemaOf({ $defs: { Pet: { discriminator }, ...children }, ...ref('Cat') }).link().tag).toEqual({
      property: 'kind',
      value: 'cat',
    });
  });
});

describe('Shape', () => {
  it('joins the types and children of composed schemas', () => {
    const shape = Shape.of(
      schemaOf({
        $defs: { N: { type: 'integer' } },
        oneOf: [{ items: ref('N') }, { properties: { a: { enum: [true] } } }],
      }),
    );
    expect([shape.types, shape.child(0).types, shape.child('a').types, shape.child('b').types]).toEqual([
      ['array', 'object'],
      ['integer'],
      ['boolean'],
      [],
    ]);
  });
});
