import { validateHeaderValue } from 'node:http';
import { type Escape, InputError, Refusal, sniffsAsJson } from '@mockforge/core';
import fc from 'fast-check';
import Handlebars from 'handlebars';
import { expect, it } from 'vitest';
import { engineWith, render, scopeWith, siteWith, strict } from './fixture.js';

const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'"\\{}[],:\r\n\0 1a', '\ud800', '{{uuid}}') }),
);

const EXPRESSION_PARTS = [
  ...'()[]{}.,:?|!-+*/%<>=$@~\'"\\ ',
  ...[
    ' ',
    ' ',
    'x',
    'now',
    '1',
    '1h',
    '-2',
    "'a'",
    '/a/',
    '==',
    '&&',
    'this',
    '../',
    '@index',
    'request.',
    'body',
    'header',
  ],
  ...['eq ', 'randInt ', 'replace', 'length', 'AND', 'fs.readFile ', '$..a', 'a=', 'constructor', '{{', '}}'],
];
const expression = fc.string({ unit: fc.constantFrom(...EXPRESSION_PARTS), maxLength: 6 });
const tag = fc
  .tuple(fc.constantFrom('', '', '', '~', '{', '!', '#if ', '#each ', '#repeat ', 'else ', '/if'), expression)
  .map(([start, content]) => `{{${start}${content}}}`);
const template = fc
  .array(fc.oneof(tag, anyText, fc.constantFrom('{{/if}}', '{{/each}}', '{{else}}', '{{x}}')), { maxLength: 4 })
  .map((parts) => parts.join(''));

it('refuses a bad template at load with an InputError, and later only with a Refusal', () => {
  const escape = fc.constantFrom<Escape>('json', 'html', 'xml', 'header', 'none', 'sniff');
  fc.assert(
    fc.property(template, escape, fc.jsonValue(), (source, mode, x) => {
      let loaded = false;
      try {
        const compiled = strict.text(source, siteWith(), mode);
        loaded = true;
        expect(compiled.render(scopeWith(x))).toBeTypeOf('string');
      } catch (error) {
        expect(error).toBeInstanceOf(loaded ? Refusal : InputError);
      }
    }),
    { numRuns: 3000 },
  );
});

it('refuses a bad condition with an InputError or a Refusal', () => {
  fc.assert(
    fc.property(expression, (source) => {
      try {
        expect(strict.condition(source, siteWith()).test(scopeWith())).toBeTypeOf('boolean');
      } catch (error) {
        expect(error).toSatisfy((thrown) => thrown instanceof InputError || thrown instanceof Refusal);
      }
    }),
    { numRuns: 3000 },
  );
});

it('loads any text when expansion is not demanded', () => {
  fc.assert(
    fc.property(template, (source) => {
      expect(sniffsAsJson(source)).toBeTypeOf('boolean');
      expect(() => engineWith(undefined).structured({ [source]: source }, siteWith())).not.toThrow();
    }),
    { numRuns: 1000 },
  );
});

it('carries any string through JSON unchanged, and adds no member', () => {
  const structured = strict.structured({ a: '{{x}}', b: '<{{x}}>' }, siteWith());
  fc.assert(
    fc.property(anyText, (x) => {
      expect(JSON.parse(render('{"a":"{{x}}","b":"<{{{x}}}>"}', 'json', x))).toEqual({ a: x, b: `<${x}>` });
      expect(JSON.parse(structured.json(scopeWith(x)))).toEqual({ a: x, b: `<${x}>` });
      expect(Object.keys(JSON.parse(render('{"a":{{x}},"b":{{{x}}}}', 'json', x)))).toEqual(['a', 'b']);
    }),
    { numRuns: 500 },
  );
});

it('makes a valid header value of any string', () => {
  fc.assert(
    fc.property(anyText, (x) => {
      expect(() => validateHeaderValue('a', render('{{x}}; b="{{{x}}}"', 'header', x))).not.toThrow();
    }),
  );
});

it("lays out blocks and white space as Handlebars' own compiler does", () => {
  const gap = fc.string({ unit: fc.constantFrom(' ', '\n', '\r\n', '\t', 'a', '1'), maxLength: 3 });
  const trimmed = (content: string): fc.Arbitrary<string> =>
    fc
      .tuple(fc.constantFrom('', '~'), fc.constantFrom('', '~'))
      .map(([before, after]) => `{{${before}${content}${after}}}`);
  const contents = ['#if x.a', '! c', 'else if x.b', '#each x.b', 'this', '/each', 'else', 'x.a', '/if'];
  const source = fc
    .tuple(gap, ...contents.flatMap((content) => [trimmed(content), gap]))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(source, fc.constantFrom({ a: '<' }, { b: [1, 2] }, {}), (text, x) => {
      expect(render(text, 'html', x)).toBe(Handlebars.compile(text)({ x }));
    }),
    { numRuns: 300 },
  );
});
