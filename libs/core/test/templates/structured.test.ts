import { type Json, keepSpelling, parseJson, type SchemaType } from '@mockforge/core';
import { expect, it } from 'vitest';
import { NOW, scopeWith, siteWith, strict } from './fixture.js';

it('expands values and keys at any depth, to the same value and text', () => {
  const body = {
    id: '{{request.path.id}}',
    list: ['{{body.n}}', 'n={{body.n}}', { '{{query.env}}': '{{body.user}}' }],
    k: 1,
  };
  const template = strict.structured(body, siteWith());
  const expected = { id: '42', list: [5, 'n=5', { staging: { role: 'admin' } }], k: 1 };
  expect(template.constant).toBe(false);
  expect(template.value(scopeWith())).toEqual(expected);
  expect(parseJson(template.json(scopeWith()))).toEqual(expected);
});

it.each<[string, SchemaType[] | undefined, Json]>([
  ['{{randInt 5 5}}', undefined, 5],
  ['{{body.nothing}}', undefined, null],
  ['{{request.path}}', undefined, '/users/42'],
  ['{{body.big}}', undefined, 9007199254740993n],
  ['{{path.id}}', ['integer'], 42],
  ['{{query.big}}', ['integer'], 9007199254740993n],
  ['{{path.id}}', ['integer', 'string'], '42'],
  ['{{query.env}}', ['integer'], 'staging'],
  ['{{query.missing}}', ['integer', 'null'], null],
  ['{{query.flag}}', ['boolean'], true],
  ['{{body.n}}', ['string'], '5'],
  ['{{body.nothing}}', ['string'], ''],
  ['{{7 / 2}}', ['integer'], 4],
  ['{{json body.tags}}', ['array'], ['a', 'b']],
  ['{{now}}', ['string'], NOW],
  ['{{now}}', ['integer'], 1898831167],
  [' {{body.n}}', ['integer'], ' 5'],
])('types %s under %j', (source, types, expected) => {
  const template = strict.structured(source, siteWith(), () => types);
  expect(template.value(scopeWith())).toEqual(expected);
  expect(parseJson(template.json(scopeWith()))).toEqual(expected);
});

it('asks the schema only about whole tags and spelt numbers', () => {
  const asked: unknown[] = [];
  strict.structured({ a: [1, 'b', '{{x}}', 'c{{x}}'] }, siteWith(), (path) => void asked.push(path));
  expect(asked).toEqual([['a', 2]]);
});

it('keeps the spelling of numbers, as text where the schema wants text', () => {
  const body = { price: 10.5, version: 1, code: 7 };
  keepSpelling(body, 'price', '10.50');
  keepSpelling(body, 'version', '1.0');
  keepSpelling(body, 'code', '007');
  const template = strict.structured(body, siteWith(), ([key]) => (key === 'version' ? ['string'] : ['number']));
  expect(template.constant).toBe(true);
  expect(template.json(scopeWith())).toBe('{"price":10.50,"version":"1.0","code":7}');
  expect(template.value(scopeWith())).toEqual({ price: 10.5, version: '1.0', code: 7 });
});

it('treats a rendered __proto__ as an ordinary key', () => {
  const value = strict.structured({ '{{x}}': { a: 1 } }, siteWith()).value(scopeWith('__proto__'));
  expect(Object.keys(value as object)).toEqual(['__proto__']);
});

it('reports every fault with its own place', () => {
  expect(() => strict.structured({ a: '{{uuidd}}', b: ['{{nope}}'] }, siteWith())).toThrow(
    expect.objectContaining({
      faults: [
        expect.objectContaining({ place: 'mock.yaml:a', fix: 'Did you mean uuid?' }),
        expect.objectContaining({ place: 'mock.yaml:0' }),
      ],
    }),
  );
});

it('names the string that failed', () => {
  const template = strict.structured({ a: '{{randInt 1 x}}' }, siteWith());
  expect(() => template.json(scopeWith('b'))).toThrow('"{{randInt 1 x}}" failed: Expected a number but found "b".');
});
