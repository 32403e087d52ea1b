import { describe, expect, it } from 'vitest';
import { NOW, scopeWith, siteWith, strict } from '../templates/fixture.js';

const valueOf = (source: string, x?: unknown): unknown => strict.expression(source, siteWith()).value(scopeWith(x));

describe('an expression', () => {
  it.each<[string, unknown]>([
    ['1 + 2 * 3', 7],
    ['(1 + 2) * 3', 9],
    ['7 / 2', 3.5],
    ['7 % 4', 3],
    ['1 / 0', undefined],
    ['-body.n', -5],
    ['body.n-1', 4],
    ['body.n -1', 4],
    ['body.n-body.n', 0],
    ['body.first-name', 'Ada'],
    ['query.limit + 1', 11],
    ['query.limit * query.limit', 100],
    ['query.missing + 1', undefined],
    ["'00' + path.id", '0042'],
    ['query.env + path.id', 'staging42'],
    ['query.big + 2', 9007199254740995n],
    ['query.big - body.big', 0],
    ["query.missing || 'none'", 'none'],
    ["query.missing ?? 'none'", 'none'],
    ['body.active ?? 1', false],
    ['body.n > 9 ? 1 : body.n > 4 ? 2 : 3', 2],
    ["eq body.n 5 ? 'y' : 'n'", 'y'],
    ['body?.user?.role', 'admin'],
    ['body.items[body.n - 4].id', 2],
    ['body.items.0.id', 1],
    ['body.[first-name]', 'Ada'],
    ['chain.login.body.users.[*]', 3],
    ['chain.get-user.status', 200],
    ['$.items[*].id', [1, 2]],
    ["lookup query 'env'", 'staging'],
    ["{a: 1, 'b c': [path]}", { a: 1, 'b c': ['/users/42'] }],
    ['path.length', 9],
    ['randInt -3 -3', -3],
    ['(randInt 2 2) * 2', 4],
    ['randFloat 1.5 1.5', 1.5],
    ["pick 'a' 'a'", 'a'],
    ['now', NOW],
    ['now + 1h30m', '2030-03-04T06:36:07.089Z'],
    ['now -1d', '2030-03-03T05:06:07.089Z'],
    ['now+1w-7d', NOW],
    ["'2020-01-31' + 1d", '2020-02-01T00:00:00.000Z'],
    ["now 'unix'", 1898831167],
    ["now | date 'unix_ms'", 1898831167089],
    ["date now+1d 'date'", '2030-03-05'],
    ["now 'time'", '05:06:07'],
    ["now 'http'", 'Mon, 04 Mar 2030 05:06:07 GMT'],
    ["date(1898831167, 'DD/MM/YYYY HH:mm:ss.SSS')", '04/03/2030 05:06:07.000'],
    ["default query.missing body.nothing 'z'", 'z'],
    ["body.nothing | upper | default 'z'", 'z'],
    ['json body.user', '{"role":"admin"}'],
    ["parseJson('[1]')[0]", 1],
    ['toNumber query.limit', 10],
    ['body.n.toString()', '5'],
    ['round 1.256 2', 1.26],
    ["' a '.trim().toUpperCase()", 'A'],
    ["padStart body.n 3 '0'", '005'],
    ["replace 'a b c' ' ' '$&'", 'a$&b$&c'],
    ["replace 'a1b2' /(\\d)/ '<$1>'", 'a<1>b2'],
    ["'a1b2'.replace(/\\d/g, '$&$$')", 'a1$b2$'],
    ["'a1b22'.match(/\\d+/g)", ['1', '22']],
    ["'a, b'.split(/, */)", ['a', 'b']],
    ["header.authorization.split(' ')[1]", 't0k'],
    ["join body.tags '-'", 'a-b'],
    ["concat 'a' 1 null", 'a1'],
    ['body.name.slice(-4)', 'lace'],
    ['length body.user', 1],
    ["base64 'é'", 'w6k='],
    ["base64Decode 'w6k='", 'é'],
    ["urlEncode 'a b&c'", 'a%20b%26c'],
  ])('%s', (source, expected) => {
    expect(valueOf(source)).toEqual(expected);
  });

  it.each([
    'body.a.b.c',
    'body.name.match(/zzz/)[1]',
    'body.nothing.match(/a/)[0]',
    'body.nothing + 1h',
    'body.tags[9].a',
  ])('gives nothing for missing data: %s', (source) => {
    expect(valueOf(source)).toBeUndefined();
  });

  it.each([
    'body.constructor',
    'body.__proto__',
    "body.name['constructor']",
    'body.tags.map',
    'response.name',
    'response',
    '/a/.regex',
    "lookup body 'toString'",
  ])('reaches no prototype: %s', (source) => {
    expect(valueOf(source)).toBeUndefined();
  });

  it.each(["body.constructor.constructor('1')", "constructor('1')", 'body.tags.push(1)', "body['x']()()"])(
    'calls only listed functions: %s',
    (source) => {
      expect(() => strict.expression(source, siteWith())).toThrow(/not known|Only a function/);
    },
  );

  it('keeps __proto__ as an ordinary member of an object', () => {
    expect(Object.keys(valueOf('{__proto__: {a: 1}}') as object)).toEqual(['__proto__']);
  });

  it.each([
    ["randInt 'a'", 'Expected a number but found "a"'],
    ['randInt 9 1', 'No number lies between 9 and 1'],
    ["now 'epoch'", 'Expected iso, unix'],
    ['upper 1 2', 'upper takes 1 argument, not 2'],
    ['randint 1 2', 'Did you mean randInt?'],
  ])('has its literal arguments checked at load: %s', (source, message) => {
    expect(() => strict.expression(source, siteWith())).toThrow(message);
  });

  it.each([
    ['randInt 1 x', 'abc', 'Expected a number'],
    ["x.replace(/(?=a)(a+)+b/, '')", 'a'.repeat(64), 'ran for more than'],
    ["replace x '' x", 'a'.repeat(10_000), 'output is longer'],
    ["padStart 'a' x", 1e9, 'output is longer'],
    ['x * x', 10n ** 600n, 'too large'],
    ['now + 999999y', undefined, 'out of range'],
    ["name('a')", undefined, 'not a function'],
  ])('is refused when it runs: %s', (source, x, message) => {
    expect(() => valueOf(source, x)).toThrow(
      expect.objectContaining({ code: 'template_failed', message: expect.stringContaining(message) }),
    );
  });

  it("prefers the site's name to a function only when it stands alone", () => {
    const site = siteWith({ names: { uuid: true, upper: true } });
    const scope = { ...scopeWith(), value: (name: string) => `my ${name}` };
    expect(strict.expression('[uuid, upper upper]', site).value(scope)).toEqual(['my uuid', 'MY UPPER']);
  });
});
