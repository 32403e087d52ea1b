import { beforeAll, expect, it } from 'vitest';
import { answering, serveSpec } from '../support/server.js';

// Each schema allows exactly one value, so a request passes only when it was decoded to that value.
const list = { type: 'array', items: { type: 'integer' }, enum: [[3, 4]] };
const one = { type: 'array', items: { type: 'integer' }, enum: [[3]] };
const object = {
  type: 'object',
  properties: { r: { type: 'integer' }, g: { type: 'boolean' } },
  enum: [{ r: 1, g: true }],
};
const five = { type: 'integer', enum: [5] };
const nested = {
  type: 'object',
  properties: { a: { type: 'object', properties: { b: list } } },
  enum: [{ a: { b: [3, 4] } }],
};

const CASES = [
  ['path', {}, five, '5'],
  ['path', {}, list, '3,4'],
  ['path', {}, object, 'r,1,g,true'],
  ['path', { explode: true }, object, 'r=1,g=true'],
  ['path', { style: 'label' }, five, '.5'],
  ['path', { style: 'label' }, list, '.3,4'],
  ['path', { style: 'label', explode: true }, list, '.3.4'],
  ['path', { style: 'label', explode: true }, object, '.r=1.g=true'],
  ['path', { style: 'matrix' }, five, ';p=5'],
  ['path', { style: 'matrix' }, list, ';p=3,4'],
  ['path', { style: 'matrix' }, object, ';p=r,1,g,true'],
  ['path', { style: 'matrix', explode: true }, list, ';p=3;p=4'],
  ['path', { style: 'matrix', explode: true }, object, ';r=1;g=true'],
  ['query', {}, five, 'p=5'],
  ['query', {}, list, 'p=3&p=4'],
  ['query', {}, one, 'p=3'],
  ['query', {}, list, 'p[]=3&p[]=4'],
  ['query', {}, object, 'r=1&g=true'],
  ['query', { explode: false }, list, 'p=3,4'],
  ['query', { explode: false }, list, 'p=3%2C4'],
  ['query', { explode: false }, { type: 'array', items: { type: 'string' }, enum: [['a,3', 'b']] }, 'p=a%2C3,b'],
  ['query', { explode: false }, object, 'p=r,1,g,true'],
  ['query', { style: 'spaceDelimited' }, list, 'p=3%204'],
  ['query', { style: 'pipeDelimited' }, list, 'p=3%7C4'],
  ['query', { style: 'pipeDelimited' }, object, 'p=r|1|g|true'],
  ['query', { style: 'deepObject' }, object, 'p%5Br%5D=1&p[g]=true'],
  ['query', { style: 'deepObject' }, nested, 'p[a][b][0]=3&p[a][b][1]=4'],
  ['query', { name: 'page[size]' }, five, 'page%5Bsize%5D=5'],
  ['query', {}, { allOf: [{ $ref: '#/components/schemas/Five' }] }, 'p=5'],
  ['query', {}, { oneOf: [{ type: 'string', enum: ['all'] }, five] }, 'p=5'],
  ['query', {}, { oneOf: [{ type: 'boolean' }, one] }, 'p=3'],
  ['query', { content: { 'application/json': { schema: object } } }, undefined, 'p=%7B"r":1,"g":true%7D'],
  ['header', {}, five, '5'],
  ['header', {}, list, '3, 4'],
  ['header', { explode: true }, object, 'r=1,g=true'],
  ['cookie', {}, five, 'other=x; p=5'],
  ['cookie', { explode: false }, list, 'p=3,4'],
];

let server;
beforeAll(async () => {
  const operations = CASES.map(([location, style, schema], index) => [
    `/${index}${location === 'path' ? '/{p}' : ''}`,
    {
      get: {
        parameters: [{ name: 'p', in: location, required: true, schema, ...style }],
        responses: answering({ example: 'ok' }),
      },
    },
  ]);
  const shared = {
    parameters: [{ $ref: '#/components/parameters/Limit' }, { name: 'mode', in: 'query', required: true }],
    get: {
      parameters: [
        { name: 'mode', in: 'query', schema: { enum: ['a'] } },
        { name: 'X-Id', in: 'header', required: true, schema: { type: 'string', format: 'uuid' } },
        { name: 'Authorization', in: 'header', required: true },
        { name: 'big', in: 'query', allowEmptyValue: true, schema: { type: 'integer', format: 'int64' } },
      ],
      responses: answering({ example: 'ok' }),
    },
  };
  const components = {
    schemas: { Five: five },
    parameters: { Limit: { name: 'limit', in: 'query', schema: { type: 'integer', maximum: 9 } } },
  };
  server = await serveSpec({ ...Object.fromEntries(operations), '/shared': shared }, { components });
});

it.each(CASES.map(([location, style, , text], index) => [location, style, text, index]))(
  'reads %s %j from %s',
  async (location, _style, text, index) => {
    const send = (value) => {
      const target = { path: `/${value}`, query: `?${value}` }[location] ?? '';
      return server.mock(`GET /${index}${target}`, {
        headers: { header: { p: value }, cookie: { cookie: value } }[location],
      });
    };
    expect((await send(text)).json).toBe('ok');
    const wrong = await send(text.replace(/(?<!%\w?)[135]/, '9'));
    expect(wrong).toMatchObject({ status: 400, json: { code: 'validation_failed' } });
    expect(wrong.json.errors[0].in).toBe(location);
  },
);

it("lists every fault, with the path's parameters under the operation's", async () => {
  expect((await server.mock('GET /shared?limit=10&big=1.5')).json.errors).toEqual([
    { in: 'query', path: 'limit', message: 'must be <= 9' },
    { in: 'header', path: 'X-Id', message: 'is required' },
    { in: 'query', path: 'big', message: 'must be integer' },
    { in: 'query', path: 'big', message: 'must match format "int64"' },
  ]);
});

it.each(['big=9223372036854775807', 'big='])('accepts %s', async (query) => {
  expect((await server.mock(`GET /shared?${query}`, { headers: { 'x-id': crypto.randomUUID() } })).status).toBe(200);
});
