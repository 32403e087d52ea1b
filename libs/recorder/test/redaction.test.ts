import { describe, expect, it } from 'vitest';
import { CredentialNames } from '../src/redaction/credential-names.js';
import { recordedRequestOf, redactRequest } from '../src/redaction/redact-request.js';
import { asSent, keyOf } from '../src/replay/request-key.js';
import { names, sent } from './samples.js';

const FORM = 'application/x-www-form-urlencoded';
const multipart = (boundary: string, value: string, user: string) =>
  sent(
    '/',
    [
      ['user', user],
      ['password', value],
    ]
      .map(([name, text]) => `--${boundary}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`)
      .join('') + `--${boundary}--\r\n`,
    `multipart/form-data; boundary=${boundary}`,
  );
const key = (request) => keyOf(redactRequest(request, names, undefined));

describe('a credential', () => {
  it.each<[string, (value: string, user: string) => ReturnType<typeof sent>]>([
    ['a query', (value, user) => sent(`/?user=${user}&api%5Fkey=${value}&key=${value}`)],
    ['an OAuth callback', (value, user) => sent(`/?code=${value}&state=${user}`)],
    ['JSON', (value, user) => sent('/', JSON.stringify({ user, all: [{ clientSecret: value }] }), 'application/json')],
    ['JSON that is called a form', (value, user) => sent('/', JSON.stringify({ user, auth: { a: value } }), FORM)],
    ['JSON lines', (value, user) => sent('/', `{"user":"${user}"}\n{"token":"${value}"}\n`, 'application/x-ndjson')],
    ['GraphQL', (value, user) => sent('/', JSON.stringify({ query: `{ login(a: "${user}", password: "${value}") }` }))],
    ['a form', (value, user) => sent('/', `user=${user}&user[password]=${value}`, FORM)],
    ['multipart', (value, user) => multipart(`b${value.length}`, value, user)],
    [
      'XML',
      (value, user) =>
        sent('/', `<a u="${user}" pwd='${value}'><s:Password t="1">${value}</s:Password></a>`, 'text/xml'),
    ],
    [
      'UTF-16',
      (value, user) =>
        sent('/', Buffer.from(JSON.stringify({ user, pin: value }), 'utf16le'), 'application/json; charset=utf-16le'),
    ],
    [
      'an unknown charset',
      (value, user) => sent('/', JSON.stringify({ user, pin: value }), 'text/plain; charset=none'),
    ],
  ])('in %s is not stored, and only the rest is matched', (_, request) => {
    const stored = asSent(recordedRequestOf(request('hunter2', 'ada'), names, undefined));
    const text = stored.search + stored.bytes.toString().replaceAll('\0', '');
    expect([text.includes('hunter2'), text.includes('ada')]).toEqual([false, true]);
    expect(key(stored)).toBe(key(request('another-one', 'ada')));
    expect(key(stored)).not.toBe(key(request('hunter2', 'bob')));
  });

  it('in a header is not stored', () => {
    const headers = Object.entries({
      Authorization: 'hunter2',
      Cookie: 'a=hunter2',
      'Ocp-Apim-Subscription-Key': 'hunter2',
      'X-User': 'Bearer hunter2',
      Referer: 'https://example.com/?a=1&access_token=hunter2',
      Accept: 'text/html',
    }).flat();
    expect(recordedRequestOf({ ...sent('/'), headers }, names, undefined).headers.filter((_, at) => at % 2)).toEqual([
      ...Array(4).fill('[redacted]'),
      'https://example.com/?a=1&access_token=[redacted]',
      'text/html',
    ]);
  });
});

it.each(['page_token', 'nextToken', 'max_tokens', 'token_type', 'sort_key', 'code', 'author', 'passenger', 'keyword'])(
  '%s still tells requests apart',
  (name) => expect(key(sent(`/?${name}=1`))).not.toBe(key(sent(`/?${name}=2`))),
);

it.each(
  `passwd passphrase passcode secret credentials signature cookie authorisation authentication jwt sessId apiKey auth pwd
  pass PIN otp totp bearer csrf xsrf assertion code_verifier SAMLResponse OTPCode token session sid sig`.split(/\s+/),
)('%s is a credential', (name) =>
  expect(redactRequest(sent(`/?${name}=1`), names, undefined).search).toBe(`${name}=[redacted]`),
);

it('finds a credential and a secret wherever they stand in a long form, however they are escaped', () => {
  const mask = (text: string): string => text.replaceAll('top hat', '[secret]');
  for (let length = 1000; length < 1030; length++) {
    const form = (tail: string): string => `a=${'x'.repeat(length)}&${tail}&${'b=%5B1&'.repeat(300)}${tail}`;
    for (const [tail, shown] of [
      ['%70wd=1', '%70wd=[redacted]'],
      ['c=top+hat', 'c=[secret]'],
    ])
      expect(String(redactRequest(sent('/', form(tail), FORM), names, mask).bytes)).toBe(form(shown));
  }
});

it('compares a body over a mebibyte by its bytes, without its credentials', () => {
  const large = (fields: string) => key(sent('/', `a=${'x'.repeat(1 << 20)}&${fields}`, FORM));
  expect(large('b=1&pin=1')).toBe(large('b=1&pin=2'));
  expect(large('b=1&pin=1')).not.toBe(large('pin=1&b=1'));
});

it('follows `redact` and `keep`', () => {
  const own = new CredentialNames({ redact: ['SSN'], keep: ['token'] });
  expect(redactRequest(sent('/?ssn=1&token=BTC'), own, undefined).search).toBe('ssn=[redacted]&token=BTC');
});

it('keeps the bytes of a body that has no credential, and every digit of one that has', () => {
  const bodyOf = (text: string): string => recordedRequestOf(sent('/', text), names, undefined).body;
  expect(bodyOf('{ "a": 1.0 }')).toBe('{ "a": 1.0 }');
  expect(bodyOf('{"id":18446744073709551617,"pin":1}')).toBe('{"id":18446744073709551617,"pin":"[redacted]"}');
});

it('takes requests for equal that differ only in order, spaces and escapes', () => {
  expect(key(sent('/%7Ea?b=x+y&a=1&a=2', '{"a": 1, "b": 2}'))).toBe(key(sent('/~a?a=2&a=1&b=x%20y', '{"b":2,"a":1}')));
  const others = ['/a/b', '/a%2Fb', '/a/b?a=%FE', '/a/b?a=%FF'].map((url) => sent(url));
  others.push(sent('/a/b', '[9007199254740993]'), sent('/a/b', '[9007199254740992]'), {
    ...sent('/a/b'),
    origin: 'http://a',
  });
  expect(new Set(others.map(key)).size).toBe(others.length);
});

it('gets through a string with millions of escapes', () => {
  const { bytes } = redactRequest(sent('/', `a="${'\\"'.repeat(5_000_000)}\npassword="hunter2"`), names, undefined);
  expect(bytes.subarray(-21).toString()).toBe('password="[redacted]"');
});
