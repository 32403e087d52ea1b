import { InputError } from '@mockforge/core';
import { describe, expect, it } from 'vitest';
import { scopeWith, siteWith, strict } from '../templates/fixture.js';

const passes = (source: string): boolean => strict.condition(source, siteWith()).test(scopeWith());

describe('a condition', () => {
  it.each([
    "request.query.env == 'staging'",
    "request.header.X-API-Version == 'v2'",
    "request.headers['x-api-version'] === 'v2'",
    "request.header.X-B3-1 == 'z'",
    "header[authorization] != ''",
    "header[x-missing] == ''",
    "header[user-agent] == 'App/1.0'",
    "query[env] == 'staging'",
    "method == 'POST' && path == '/users/42'",
    "path.startsWith('/users') && path.id == 42",
    'body.n - 1 == 4',
    "$.user.role == 'admin'",
    '$.order.amount > 1000',
    '$.active',
    '!$.nothing',
    '$.items.length == 2',
    "$.name.startsWith('Ada')",
    "$.first-name == 'Ada'",
    '$.items[*].price > 10',
    '$..id == 2',
    '$.items[?@.price > 10]',
    "$.tags[?match(@, '[ab]')]",
    "$['user']['role'] == 'admin'",
    "AND(header[authorization] != '', $.user.role == 'admin')",
    'AND (true, $.active)',
    "OR(query[env] == 'production', query[env] == 'staging')",
    "NOT(query[env] == 'development')",
    'NOT(AND(true, OR(false, false)))',
    '{{request.ws.message.length > 0}}',
    "{{ request.ws.message.startsWith('VALID_') }}",
    "{{request.query.env}} == 'staging'",
    "eq request.query.env 'staging'",
    'query.limit > 9',
    "query.limit > '9'",
    'query.limit == 10.0',
    'query.flag == true',
    'query.big == body.big',
    'query.big > 9007199254740992',
    'body.nothing == null',
    "body.tags == ['a', 'b']",
    "body.tags.includes('b')",
    '/^bearer /i.test(header.authorization)',
    "'2030-03-04T07:00:00+02:00' < now",
  ])('passes: %s', (source) => {
    expect(passes(source)).toBe(true);
  });

  it.each([
    "'abc' == 0",
    "'' == 0",
    "'010' == '10'",
    'query.missing < 1',
    'query.missing',
    'body.active',
    '$.nothing',
    '$.nothing > 0',
    '$.constructor',
    '$.items[*].price > 20',
    '$.items[?@.price > 99]',
    '$.items[1].parts.length',
    'body.items[1].parts',
    'query.big == 9007199254740992',
    "body.a.b.c.startsWith('')",
    "NOT(query[env] == 'staging')",
    'AND(true, false)',
  ])('fails: %s', (source) => {
    expect(passes(source)).toBe(false);
  });

  it.each([
    ['', 'Expected a value'],
    ["query.env = 'a'", 'Expected an operator or the end'],
    ['reqest.method', 'Did you mean request.method?'],
    ['request.bdy.a', 'Did you mean request.body?'],
    ["request.method.startWith('P')", 'Did you mean request.method.startsWith?'],
    ['$.a[?]', 'not valid JSONPath'],
    ['x.match(/(/)', 'Invalid regular expression'],
    ['1 & 2', 'Expected an operator'],
    ['randInt 1 6 > 3', 'Put the call in parentheses'],
    [`${'('.repeat(65)}1${')'.repeat(65)}`, 'at most 64 levels'],
    [`x${'.a'.repeat(65)}`, 'at most 64 levels'],
    [`${'1+'.repeat(3000)}1`, 'at most 4096 characters'],
  ])('is refused at load: %.40s', (source, message) => {
    expect(() => passes(source)).toThrow(InputError);
    expect(() => passes(source)).toThrow(message);
    expect(() => passes(source)).toThrow('mock.yaml:root');
  });

  it("selects from the site's own $ when it declares one", () => {
    const condition = strict.condition('$.a == 1', siteWith({ names: { $: true } }));
    expect(condition.test({ ...scopeWith(), value: () => ({ a: 1 }) })).toBe(true);
  });

  it('runs a JSONPath pattern in linear time', () => {
    const condition = strict.condition("$[?match(@, '(a+)+b')]", siteWith({ names: { $: true } }));
    expect(condition.test({ ...scopeWith(), value: () => ['a'.repeat(200)] })).toBe(false);
  });
});
