import { InputError, type Json, type Scope, SeededRandom, type Site, TemplateEngine } from '@mockforge/core';
import { expect, it } from 'vitest';
import { fakerFunctions } from '../src/faker/functions.js';

const DAY_MS = 86_400_000;
const referenceMs = Date.UTC(2020, 5, 15);
const engine = new TemplateEngine({ expand: true, libraries: [fakerFunctions] });
const site: Site = { names: { x: true }, files: {}, place: () => undefined };

function valueOf(source: string, x?: unknown, seed = 1): Json {
  const scope: Scope = { random: new SeededRandom(seed), nowMs: 0, referenceMs, value: () => x };
  return engine.structured(`{{${source}}}`, site).value(scope);
}

it.each([
  ['faker.name', /^\S+ \S+/],
  ['faker.email', /^\S+@\S+\.\w+$/],
  ['faker.sentence', /^[A-Z].* .*\.$/],
  ['faker.city', /^[A-Z]/],
  ['faker.country', /^[A-Z]/],
  ['faker.first_name', /^[A-Z]\S+$/],
  ['faker.firstName | upper', /^[^a-z]+$/],
  ['faker.name.toLowerCase()', /^[^A-Z]+$/],
  ['faker.internet.ipv4()', /^\d+(\.\d+){3}$/],
  ['faker.lorem.words 3', /^\w+ \w+ \w+$/],
  ["faker.lorem.words '2'", /^\w+ \w+$/],
  ["faker.finance.pin '6'", /^\d{6}$/],
  ["faker.string.alpha length=4 casing='upper'", /^[A-Z]{4}$/],
  ["faker.helpers.arrayElement ['a', 'a']", /^a$/],
  ["faker.helpers.fromRegExp '[A-C]{3}-[0-9]{2}'", /^[A-C]{3}-\d\d$/],
  ['faker.helpers.fromRegExp(/^[a-c]{2}$/)', /^[a-c]{2}$/],
  ['faker.internet.password length=5 pattern=/[0-9]/', /^\d{5}$/],
  ["faker.helpers.fake 'No. {{string.numeric(3)}}'", /^No\. \d{3}$/],
  ['faker.airline.airline().iataCode', /^\w\w$/],
  ["faker.date.between from='2001-02-03' to='2001-02-04'", /^2001-02-03T.*Z$/],
])('%s', (source, shape) => {
  expect(valueOf(source)).toMatch(shape);
});

it.each(['faker.number.int min=5000 max=5000', 'faker.number.int({min: x, max: x})', 'faker.number.int 5000 5000'])(
  'passes bounds: %s',
  (source) => {
    expect(valueOf(source, '5000')).toBe(5000);
  },
);

it('reads the number after date.past and date.future as days', () => {
  for (let seed = 0; seed < 20; seed++) {
    const offsetDays = (source: string): number =>
      (Date.parse(valueOf(source, 0, seed) as string) - referenceMs) / DAY_MS;
    expect(offsetDays('faker.date.past 365')).toSatisfy((days: number) => days < 0 && days >= -365);
    expect(offsetDays('faker.date.future 2')).toSatisfy((days: number) => days > 0 && days <= 2);
  }
});

it('repeats under one seed', () => {
  expect(valueOf('faker.uuid', 0, 7)).toBe(valueOf('faker.uuid', 0, 7));
  expect(valueOf('faker.uuid', 0, 7)).not.toBe(valueOf('faker.uuid', 0, 8));
});

it('resolves every name that it lists', () => {
  const names = [...(fakerFunctions.names?.() ?? [])];
  expect(names.length).toBeGreaterThan(250);
  expect(names.filter((name) => fakerFunctions(name) === undefined)).toEqual([]);
});

it.each([
  ['faker.emial', 'Did you mean faker.email?'],
  ['faker.person.fristName', 'Did you mean faker.person.firstName?'],
  ['faker.seed 1', 'not known'],
  ['faker.person.constructor', 'not known'],
  ['faker.person.faker', 'not known'],
  ['faker.fakerCore.locale', 'not known'],
  ["faker.helpers.mustache 'a' {}", 'not known'],
  ["faker.helpers.fake '{{person.constructor}}'", 'no method'],
  ['faker.lorem.words 1e9', 'at most 1000'],
  ['faker.lorem.words min=1 max=1e9', 'at most 1000'],
  ["faker.date.betweens from='2001-01-01' to='2002-01-01' count=1e9", 'at most 1000'],
  ["faker.helpers.fromRegExp 'a{999999999}'", 'at most 1000'],
  ["faker.helpers.fromRegExp 'a{9{9}}'", 'must belong to a repetition'],
  ["faker.finance.creditCardNumber '#{999999999}'", 'at most 1000'],
  ['faker.internet.password pattern=/é/', 'refuses its arguments'],
  ['faker.number.int min=2 max=1', 'refuses its arguments'],
])('refuses %s at load', (source, message) => {
  expect(() => valueOf(source)).toThrow(InputError);
  expect(() => valueOf(source)).toThrow(message);
});

it('refuses a size that comes from the request', () => {
  expect(() => valueOf('faker.lorem.paragraphs x', '1000000')).toThrow(
    expect.objectContaining({ code: 'template_failed' }),
  );
});
