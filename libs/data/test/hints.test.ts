import { checkFakerHint } from '@mockforge/data';
import { describe, expect, it } from 'vitest';
import { validValues } from './generating.js';

describe('x-faker', () => {
  it.each([
    ['internet.ipv4', { type: 'string' }, /^[\d.]+$/],
    ['datatype.uuid', { type: 'string' }, /^[\da-f-]{36}$/],
    ['address.stateAbbr', { type: 'string' }, /^[A-Z]{2}$/],
    ['name.firstName', { type: 'string' }, /^[A-Z]\S+$/],
    [{ 'number.int': { min: 701, max: 705 } }, { type: 'integer' }, /^70[1-5]$/],
    [{ 'number.int': [{ min: 701, max: 705 }] }, { type: 'string' }, /^70[1-5]$/],
    [{ 'helpers.arrayElement': ['a', 'b'] }, { type: 'string' }, /^[ab]$/],
    [{ 'random.arrayElement': [['a', 'b']] }, { type: 'string' }, /^[ab]$/],
    [{ 'date.future': { years: 1 } }, { type: 'string', format: 'date' }, /^202[67]-\d\d-\d\d$/],
  ])('%j decides the value', (hint, schema, expected) => {
    expect(checkFakerHint(hint)).toBeUndefined();
    for (const value of validValues({ ...schema, 'x-faker': hint })) expect(String(value)).toMatch(expected);
  });

  it.each(['person.firstName', 'no.such', { 'lorem.words': 1e9 }])('%j gives way to the schema', (hint) => {
    expect(validValues({ type: 'integer', 'x-faker': hint })[0]).toEqual(expect.any(Number));
  });

  it.each([
    ['person.fristName', 'Did you mean "person.firstName"?'],
    ['user.jobTitle', 'Did you mean "person.jobTitle"?'],
    ['constructor.name', 'Faker has no method'],
    [7, 'x-faker takes a name'],
    [{ 'number.int': { min: 5, max: 1 } }, 'Faker refuses this call'],
  ])('%j is explained', (hint, reason) => {
    expect(checkFakerHint(hint)).toContain(reason);
  });
});
