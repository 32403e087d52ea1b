import { InputError, parseJson, SourceDocument, stringifyJson, stringifyYaml } from '@mockforge/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const LOOKALIKES = ['1.0', '007', 'null', 'yes', '2030-01-02', '<<', '~', '', '__proto__', 'isLosslessNumber'];
const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string(), fc.constantFrom(...LOOKALIKES));
const large = fc
  .tuple(fc.bigInt({ min: 2n ** 53n, max: 10n ** 30n }), fc.constantFrom(1n, -1n))
  .map(([size, sign]) => size * sign);
const fraction = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((number) => number + 0);
const { object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, fc.oneof(text, large, fraction, fc.constantFrom(null, true, false)), tie('nested')),
  nested: fc.oneof(fc.array(tie('value'), { maxLength: 3 }), tie('object')),
  object: fc.array(fc.tuple(text, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
}));

/** As lists, so that a comparison also sees a member named `__proto__`. */
const listed = (value) =>
  typeof value === 'object' && value !== null
    ? [Array.isArray(value), ...Object.entries(value).map(([key, child]) => [key, listed(child)])]
    : value;

it.each([
  ['compact.json', (value) => stringifyJson(value)],
  ['indented.json', (value) => stringifyJson(value, 2)],
  ['block.yaml', stringifyYaml],
])('reads from %s what was written, with every digit', (name, write) => {
  fc.assert(
    fc.property(object, (value) => {
      expect(listed(new SourceDocument(write(value), name).value)).toEqual(listed(value));
    }),
    { numRuns: 400 },
  );
});

it('lets no member named __proto__ lend an object its members', () => {
  const value = parseJson('{"__proto__":{"admin":true},"id":9007199254740993}');
  expect(value.admin).toBeUndefined();
  expect(stringifyJson(value)).toBe('{"__proto__":{"admin":true},"id":9007199254740993}');
});

it.each([
  ['a.json', (value) => stringifyJson(value, 2), '"wanted"'],
  ['a.yaml', stringifyYaml, 'wanted:'],
])('knows the line and column of a key in %s', (name, write, key) => {
  fc.assert(
    fc.property(object, object, fc.constantFrom('\n', '\r\n'), (before, beside, ending) => {
      const lines = write({ before, inner: [{ ...beside, wanted: 1 }] }).split('\n');
      const document = new SourceDocument(lines.join(ending), name);
      const line = lines.findLastIndex((each) => each.includes(key));
      const place = `${name}:${line + 1}:${lines[line].indexOf(key) + 1}`;
      expect(document.place(document.value.inner[0], 'wanted')).toBe(place);
    }),
  );
});

it.each([
  ['a.json', (value) => stringifyJson(value, 2)],
  ['a.yaml', stringifyYaml],
])('reads a damaged %s, or refuses it with a place', (name, write) => {
  const damage = fc.constantFrom(...'"\'{}[]:,&*!|>%@`\t\n\\', '- ', '? ', '---\n', '<<: ', '!!set ');
  fc.assert(
    fc.property(object, fc.nat(), damage, (value, at, inserted) => {
      const whole = write(value);
      const cut = at % whole.length;
      try {
        new SourceDocument(whole.slice(0, cut) + inserted + whole.slice(cut + 1), name);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.faults[0].place).toMatch(/^a\.\w+:\d+:\d+$/);
      }
    }),
    { numRuns: 500 },
  );
});

it.each([
  ['a.yaml', '```yaml\na: 1\n```\n', /^a\.yaml:1:1: .*Markdown fence/],
  ['a.yaml', 'a:\u00a01\nb: 2\n', /^a\.yaml:1:3: .*no-break space/],
  ['a.json', '// Pets\n{\n  "a": 1\n}\n', /^a\.json:1:1: .*no comments/],
])('names what pasting left in %s: %j', (name, written, message) => {
  expect(() => new SourceDocument(written, name)).toThrow(message);
});
