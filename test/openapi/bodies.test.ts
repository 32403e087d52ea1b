import { brotliCompressSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { answering, serveSpec } from '../support/server.js';

const pet = {
  type: 'object',
  required: ['id', 'name', 'age'],
  additionalProperties: false,
  xml: { name: 'pet' },
  properties: {
    id: { type: 'integer', readOnly: true },
    name: { type: 'string', minLength: 2 },
    age: { type: 'integer', xml: { attribute: true } },
    tags: { type: 'array', xml: { wrapped: true }, items: { type: 'integer', xml: { name: 'tag' } } },
    owner: { type: 'object', nullable: true, required: ['vip'], properties: { vip: { type: 'boolean' } } },
    photo: { type: 'string', format: 'binary', maxLength: 4 },
  },
};
const post = (content) => ({
  post: { requestBody: { required: true, content }, responses: answering({ example: { got: '{{request.body}}' } }) },
});
const FORM = 'application/x-www-form-urlencoded';
const PATHS = {
  '/pets': post({
    'application/json': { schema: pet },
    'application/vnd.pet+json': { schema: pet },
    'application/xml': { schema: pet },
    [FORM]: { schema: pet, encoding: { tags: { style: 'form', explode: false }, owner: { style: 'deepObject' } } },
    'multipart/form-data': { schema: pet, encoding: { photo: { contentType: 'image/*' } } },
  }),
  '/notes': post({
    'text/plain': { schema: { type: 'string', enum: ['café'] } },
    'image/*': { schema: { type: 'string', format: 'binary' } },
  }),
};

let server;
beforeAll(async () => (server = await serveSpec(PATHS)) && undefined);
const send = (type, body, path = '/pets', headers = {}) =>
  server.mock(`POST ${path}`, { body, headers: { 'content-type': type, ...headers } });
const faults = ({ json }) => json.errors.map(({ path, message }) => `${path} ${message}`);

describe.each([
  [
    'application/json',
    '{"name":"Rex","age":3,"tags":[1],"owner":null}',
    '{"name":"R","age":"x","tags":["y"]}',
    '{"name":',
  ],
  [
    'application/vnd.pet+json; charset=UTF-8',
    '\ufeff{"name":"Rex","age":3}',
    '{"name":"R","age":"x","tags":["y"]}',
    '['.repeat(100_000),
  ],
  [
    'application/xml',
    '<?xml version="1.0"?><p:pet xmlns:p="urn:p" age="3"><name>R&amp;x</name><tags><tag>1</tag></tags><owner><vip>true</vip></owner></p:pet>',
    '<pet age="x"><name>R</name><tags><tag>y</tag></tags></pet>',
    '<!DOCTYPE a [<!ENTITY e "x">]><pet>&e;</pet>',
  ],
  [FORM, 'name=R+x&age=3&tags=1,2&owner[vip]=true', 'name=R&age=x&tags=y', undefined],
])('%s', (type, valid, invalid, malformed) => {
  it('accepts a valid body', async () => {
    expect(await send(type, valid)).toMatchObject({ status: 200 });
  });

  it('lists the faults of an invalid one', async () => {
    expect(faults(await send(type, invalid))).toEqual([
      '/name must not have fewer than 2 characters',
      '/age must be integer',
      '/tags/0 must be integer',
    ]);
  });

  it.runIf(malformed)('refuses a malformed one', async () => {
    expect(await send(type, malformed)).toMatchObject({
      status: 400,
      json: { code: 'malformed_request', errors: [{ in: 'body' }] },
    });
  });
});

describe('multipart', () => {
  const upload = async (fields) => {
    const body = new FormData();
    for (const [name, value] of fields) body.append(name, value);
    const response = await fetch(`${server.urls.http}/pets`, { method: 'POST', body });
    return { status: response.status, json: await response.json() };
  };
  const file = (bytes, type) => new File([new Uint8Array(bytes)], 'rex.png', { type });

  it('reads text, repeated, JSON and file parts', async () => {
    const sent = await upload([
      ['name', 'Rex'],
      ['age', '3'],
      ['tags', '1'],
      ['tags', '2'],
      ['owner', '{"vip":true}'],
      ['photo', file([255, 0, 254, 1], 'image/png')],
    ]);
    expect(sent).toMatchObject({ status: 200, json: { got: { name: 'Rex', tags: ['1', '2'], photo: 'rex.png' } } });
  });

  it("checks a file's type and size, and undeclared parts", async () => {
    expect(
      faults(
        await upload([
          ['name', 'Rex'],
          ['x', ''],
          ['photo', file([1, 2, 3, 4, 5], 'text/plain')],
        ]),
      ),
    ).toEqual([
      '/photo must be image/*, not text/plain',
      '/age is required',
      '/x is not an allowed property',
      '/photo must not have more than 4 characters',
    ]);
  });

  it.each(['multipart/form-data', 'multipart/form-data; boundary=b'])('refuses a broken body as %s', async (type) => {
    expect((await send(type, '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\ncut off')).json.code).toBe(
      'malformed_request',
    );
  });
});

it('reads text in its charset, and takes binary data as it is', async () => {
  expect((await send('text/plain; charset=iso-8859-1', Buffer.from('café', 'latin1'), '/notes')).json).toEqual({
    got: 'café',
  });
  expect(faults(await send('text/plain', 'tea', '/notes'))).toEqual([' must be one of "café"']);
  expect((await send('text/plain; charset=klingon', 'x', '/notes')).status).toBe(415);
  expect((await send('image/png', Buffer.from([0xff, 0xfe, 0]), '/notes')).status).toBe(200);
});

it.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('inflates %s', async (encoding, compress) => {
  const headers = { 'content-encoding': encoding };
  expect((await send('application/json', compress('{"name":"Rex","age":3}'), '/pets', headers)).json).toEqual({
    got: { name: 'Rex', age: 3 },
  });
  expect((await send('application/json', 'not compressed', '/pets', headers)).json.code).toBe('malformed_request');
});

it('keeps every digit of a large integer', async () => {
  expect((await send('application/json', '{"name":"Rex","age":18446744073709551615}')).text).toBe(
    '{"got":{"name":"Rex","age":18446744073709551615}}',
  );
});

it('demands a required body, and names the types that it takes', async () => {
  expect(faults(await server.mock('POST /pets'))).toEqual([' is required']);
  expect(await send('text/csv', 'a', '/notes')).toMatchObject({
    status: 415,
    json: { accepted: ['text/plain', 'image/*'] },
  });
});

it('serves an invalid request with a warning under --validation warn, and silently under off', async () => {
  const [warn, off] = await Promise.all(
    ['warn', 'off'].map((mode) => serveSpec(PATHS, { args: ['--validation', mode] })),
  );
  for (const each of [warn, off]) expect((await each.mock('POST /pets', { json: { age: 1 } })).status).toBe(200);
  expect(await warn.waitForLog(({ msg }) => msg === 'request')).toMatchObject({
    level: 'warn',
    warnings: ['The body at /name is required.'],
  });
  expect(await off.waitForLog(({ msg }) => msg === 'request')).not.toHaveProperty('warnings');
});

it('refuses with the configured status', async () => {
  const { mock } = await serveSpec(PATHS, { files: { 'mockforge.yaml': 'http: { validation_status: 422 }' } });
  expect(await mock('POST /pets', { json: {} })).toMatchObject({
    status: 422,
    json: { status: 422, code: 'validation_failed' },
  });
});
