import { randomBytes } from 'node:crypto';
import { symlinkSync } from 'node:fs';
import { MockForgeClient } from '@mockforge/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { answering, serve } from '../support/server.js';

const CONFIG = `
env: { allow: [SHOWN] }
routes:
  - { path: /order/*, response: { body: catch-all } }
  - { path: '/order/{id}', response: { body: any method } }
  - { path: '/order/{id}', method: POST, response: { body: plain } }
  - { path: '/order/{id}', method: post, condition: '$.amount > 100', response: { body: condition } }
  - { path: '/order/{id}', method: POST, match: { body: { item: { kind: book }, tags: [b] } }, response: { body: body } }
  - { path: '/order/{id}', method: POST, match: { headers: { X-Tenant: { regex: '^eu-' } } }, response: { body: header } }
  - { path: '/order/{id}', method: POST, match: { query: { page: 2, debug: { absent: true } } }, response: { body: query } }
  - { path: /order/exact, response: { body: exact } }
  - { path: /order/*, priority: 1, match: { query: { urgent: { contains: y } } }, response: { body: priority } }
  - { id: guarded, path: /guarded, method: PUT, match: { query: { v: 1.0 }, body: { a: { b: 1 } } }, condition: "header[x] != ''", response: {} }
  - { id: thrice, path: /limited, times: 3, response: { body: first } }
  - { path: /limited, response: { status: 429 } }
  - { id: once, path: /once, times: 1, response: {} }
  - { path: /peek, method: GET, response: { status: 200 } }
  - { path: /peek, method: HEAD, response: { status: 204 } }
  - { path: /turns, response: [{ status: 202 }, { status: 503 }, { status: 200 }] }
  - path: /payments
    response: { status: 402, condition: "request.header.X-Test-Mode == 'insufficient_funds'" }
  - { path: /payments, response: { status: '{{request.query.status ?? 201}}' } }
  - path: /slow
    response: { delay_ms: '{{randInt 40 40}}', body: { waited: '{{_delay_ms}}', cache: "{{_cache_hit ? 'HIT' : 'MISS'}}" } }
  - path: /echo/{name}/*
    response:
      headers: { X-Name: '{{request.path.name}}', Set-Cookie: [a=1, b=2], Content-Length: 1 }
      body: '{"name": "{{request.path.name}}", "rest": "{{request.path.[0]}}", "env": "{{env.SHOWN}}", "cookie": "{{request.cookie.c}}"}'
  - { path: /hidden, response: { body: '{{env.HIDDEN}}' } }
  - { path: /pixel, response: { body_base64: AAH+/w==, headers: { Content-Type: image/png } } }
  - { path: /big, response: { body_file: big.bin } }
  - { path: '/files/{name}', response: { body_file: 'public/{{request.path.name}}' } }
http:
  openapi_spec: api.json
  routes:
    - { path: /spec, match: { query: { own: '' } }, response: { body: from http.routes } }
core:
  routes:
    - { path: /core, response: { body: from core.routes } }
`;
const BIG = randomBytes(3_000_000);

let server;
beforeAll(async () => {
  const files = {
    'mocks/mockforge.yaml': CONFIG,
    'mocks/api.json': {
      openapi: '3.0.0',
      paths: { '/spec': { get: { responses: answering({ example: 'from the spec' }) } } },
    },
    'mocks/big.bin': BIG,
    'mocks/public/a.json': '{"raw": "{{uuid}}"}',
    'mocks/public-not/secret': 'secret',
  };
  server = await serve(['--config', 'mocks/mockforge.yaml'], { files, env: { SHOWN: 'shown', HIDDEN: 'hidden' } });
  symlinkSync('../public-not/secret', `${server.cwd}/mocks/public/link`);
});

describe('the order of matching', () => {
  const everything = {
    headers: { 'x-tenant': 'eu-1' },
    json: { amount: 101, item: { kind: 'book', n: 1 }, tags: ['a', 'b'] },
  };

  it.each([
    ['POST /order/exact?page=2&urgent=yes', everything, 'priority'],
    ['POST /order/exact?page=2', everything, 'exact'],
    ['POST /order/1?page=2', everything, 'query'],
    ['POST /order/1?page=2&debug', everything, 'header'],
    ['POST /order/1', { json: everything.json }, 'body'],
    [
      'POST /order/1',
      { body: '{"amount": 101}', headers: { 'content-type': 'application/x-www-form-urlencoded' } },
      'condition',
    ],
    ['POST /order/1', { body: '{broken', headers: { 'content-type': 'application/json' } }, 'plain'],
    ['DELETE /order/1', {}, 'any method'],
    ['POST /order/1/2', everything, 'catch-all'],
    ['GET /core', {}, 'from core.routes'],
    ['GET /spec?own', {}, 'from http.routes'],
    ['GET /spec', {}, '"from the spec"'],
  ])('%s %j', async (line, options, expected) => {
    expect((await server.mock(line, options)).text).toBe(expected);
  });

  it('gives HEAD to its own route, and not to an earlier one for GET', async () => {
    expect([(await server.mock('HEAD /peek')).status, (await server.mock('GET /peek')).status]).toEqual([204, 200]);
  });
});

it('explains a miss by every difference', async () => {
  const { json } = await server.mock('PUT /guarded?v=1', { json: { a: { b: '1' } } });
  expect(json.near_misses[0]).toMatchObject({
    id: 'guarded',
    differences: [
      { in: 'query', name: 'v', expected: '1.0', actual: '1' },
      { in: 'body', name: '/a/b', expected: '1', actual: '"1"' },
      { in: 'condition', expected: "header[x] != ''" },
    ],
  });
});

it('gives exactly `times` of many parallel requests their answer', async () => {
  const answers = await Promise.all(Array.from({ length: 30 }, () => server.mock('GET /limited')));
  expect(answers.filter(({ status }) => status === 200)).toHaveLength(3);
  await server.mock('GET /once');
  expect((await server.mock('GET /once')).json.near_misses[0]).toMatchObject({
    id: 'once',
    differences: [{ in: 'times' }],
  });
});

it('serves a list in turn, and repeats its last entry', async () => {
  const statuses = [];
  for (let turn = 0; turn < 4; turn++) statuses.push((await server.mock('GET /turns')).status);
  expect(statuses).toEqual([202, 503, 200, 200]);
});

it('takes a condition inside the response, and a template as the status', async () => {
  expect((await server.mock('POST /payments', { headers: { 'x-test-mode': 'insufficient_funds' } })).status).toBe(402);
  expect((await server.mock('POST /payments')).status).toBe(201);
  expect((await server.mock('POST /payments?status=abc')).json).toMatchObject({
    code: 'template_failed',
    detail: expect.stringContaining('"abc"'),
  });
});

it('waits for delay_ms, and tells the template', async () => {
  expect((await server.mock('GET /slow')).json).toEqual({ waited: 40, cache: 'MISS' });
});

it("keeps a client's text as data", async () => {
  const name = '"}\r\nX-Evil: {{uuid}} é☃';
  const { json, headers } = await server.mock(`GET /echo/${encodeURIComponent(name)}/a/b`, {
    headers: { cookie: 'c=x%20y' },
  });
  expect(json).toEqual({ name, rest: 'a/b', env: 'shown', cookie: 'x y' });
  expect(headers).toMatchObject({ 'set-cookie': ['a=1', 'b=2'], 'x-name': expect.stringContaining('{{uuid}}') });
  expect(headers).not.toHaveProperty('x-evil');
});

it('shows templates only the variables in env.allow', async () => {
  expect((await server.mock('GET /hidden')).text).toBe('{{env.HIDDEN}}');
  expect(server.logs().find(({ msg }) => msg.includes('HIDDEN'))).toMatchObject({
    level: 'warn',
    place: expect.stringMatching(/^mocks\/mockforge\.yaml:\d+:\d+/),
  });
});

it('sends bytes from base64 and from a file, untouched', async () => {
  expect(await server.mock('GET /pixel')).toMatchObject({
    bytes: Buffer.from([0, 1, 254, 255]),
    headers: { 'content-type': 'image/png' },
  });
  expect((await server.mock('GET /big')).bytes.equals(BIG)).toBe(true);
  expect(await server.mock('HEAD /big')).toMatchObject({ text: '', headers: { 'content-length': '3000000' } });
  expect((await server.mock('GET /files/a.json')).json).toEqual({ raw: '{{uuid}}' });
});

it.each([
  ['..%2Fpublic-not%2Fsecret', 403],
  ['..%2Fmissing', 403],
  ['link', 403],
  ['a%00', 403],
  ['missing', 404],
  ['.', 404],
])('confines the templated file %s', async (name, status) => {
  const response = await server.mock(`GET /files/${name}`);
  expect([response.status, response.headers['content-type']]).toEqual([status, 'application/problem+json']);
});

it('gives up on a query that runs away, warns of a misspelt method, and deletes nothing by a filter', async () => {
  const { mock, admin, urls } = await serve();
  await admin('POST /api/stubs', { json: { path: '/deep', condition: '$..a..a..a..a..b', response: {} } });
  const deep = await mock('POST /deep', { body: `${'{"a":'.repeat(200)}1${'}'.repeat(200)}` });
  expect(deep.json).toMatchObject({ code: 'template_failed', detail: expect.stringContaining('500 ms') });

  const warnings = [];
  const client = new MockForgeClient({ adminUrl: urls.admin, onWarning: (warning) => warnings.push(warning) });
  await client.createStub({ path: '/a', method: 'GET.', response: {} });
  expect(warnings).toEqual([expect.stringContaining('Did you mean GET?')]);
  expect((await admin('DELETE /api/stubs?path=/a')).status).toBe(400);
  expect((await admin('POST /api/reset?workspace=other')).json).toMatchObject({
    status: 400,
    detail: expect.stringContaining('X-Mockforge-Workspace'),
  });
  expect((await admin('GET /api/stubs')).json.total).toBe(2);
});
