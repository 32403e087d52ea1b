import { beforeAll, describe, expect, it } from 'vitest';
import { answering, serveSpec } from '../support/server.js';

describe('a pattern from another language', () => {
  const CASES = [
    ['/^[a-z]+$/i', 'aB', 'a1'],
    ['/^\\d{2}/', '12x', 'x12'],
    ['\\A[a-z]+\\z', 'abc', 'ab1'],
    ['^\\p{Alnum}+$', 'a1', 'a-1'],
    ['^[[:digit:]x]+$', '1x', '1y'],
    ['^[\\p{L}\\_]+$', 'é_ß', 'é-ß'],
    ['/docs/', '/docs/a', 'docs'],
  ];
  let server;
  beforeAll(async () => {
    const parameters = CASES.map(([pattern], index) => ({
      name: `p${index}`,
      in: 'query',
      schema: { type: 'string', pattern },
    }));
    server = await serveSpec({ '/a': { get: { parameters, responses: answering({ example: 'ok' }) } } });
  });

  it.each(CASES.map((each, index) => [...each, `p${index}`]))(
    '%s takes %s and refuses %s',
    async (pattern, good, bad, name) => {
      const send = async (text) => (await server.mock(`GET /a?${name}=${encodeURIComponent(text)}`)).json;
      expect(await send(good)).toBe('ok');
      expect((await send(bad)).errors).toEqual([
        { in: 'query', path: name, message: `must match pattern "${pattern}"` },
      ]);
    },
  );
});

it('warns of data that stands straight under `examples`, and generates a value', async () => {
  const media = { schema: { enum: ['generated'] }, examples: { first: { id: 1 } } };
  const server = await serveSpec({ '/a': { get: { responses: answering(media) } } });
  expect((await server.mock('GET /a')).json).toBe('generated');
  expect(JSON.stringify(await server.waitForLog(({ level }) => level === 'warn'))).toMatch(
    /api\.json:\d+:\d+.*An example with no `value` is left out/,
  );
});

it('takes a form with no fields as a body, and does not judge a form that stands for a list', async () => {
  const type = 'application/x-www-form-urlencoded';
  const post = (schema) => ({
    post: { requestBody: { required: true, content: { [type]: { schema } } }, responses: answering({ example: 'ok' }) },
  });
  const { mock } = await serveSpec({
    '/optional': post({ type: 'object' }),
    '/required': post({ type: 'object', required: ['name'] }),
    '/list': post({ type: 'array', items: { type: 'integer' } }),
  });
  const send = async (path, body) => (await mock(`POST ${path}`, { body, headers: { 'content-type': type } })).json;
  expect(await send('/optional', '')).toBe('ok');
  expect((await send('/required', '')).errors).toEqual([{ in: 'body', path: '/name', message: 'is required' }]);
  expect(await send('/list', '=1&=2')).toBe('ok');
});

describe('what real clients send', () => {
  const responses = answering({ example: 'ok' });
  const post = (type, schema) => ({ post: { requestBody: { content: { [type]: { schema } } }, responses } });
  const note = {
    type: 'object',
    required: ['lang', 'lines'],
    xml: { name: 'n:note', namespace: 'urn:notes' },
    properties: {
      lang: { enum: ['en'], xml: { name: 'xml:lang', attribute: true } },
      lines: { type: 'array', maxItems: 0 },
      day: { type: 'string', format: 'date', enum: ['2030-01-02'] },
    },
  };
  let mock;
  beforeAll(async () => {
    const parameters = [
      { name: 'counts', in: 'query', schema: { type: 'object', additionalProperties: { type: 'integer' } } },
      { name: 'If-Modified-Since', in: 'header', schema: { type: 'string', format: 'date-time' } },
    ];
    const paths = {
      '/search': { get: { parameters, responses } },
      '/amounts': post('json', { type: 'array', items: { multipleOf: 1e-8 } }),
      '/note': {
        ...post('application/xml', note),
        get: { responses: { 200: { content: { 'application/xml': { schema: note } } } } },
      },
      '/year': { get: { responses: answering({ schema: { type: 'string', pattern: '/^\\d{4}$/' } }) } },
      '/events': { get: { responses: { 200: { content: { 'text/event-stream': { schema: { enum: ['tick'] } } } } } } },
    };
    const securitySchemes = { key: { type: 'apiKey', in: 'query', name: 'key' } };
    ({ mock } = await serveSpec(paths, { components: { securitySchemes } }));
  });

  it('an API key beside a free-form object', async () => {
    expect((await mock('GET /search?a=1&key=text')).json).toBe('ok');
    expect((await mock('GET /search?a=text')).status).toBe(400);
  });

  it("a date in HTTP's own spelling", async () => {
    const send = (date) => mock('GET /search', { headers: { 'if-modified-since': date } });
    expect((await send('Wed, 02 Jan 2030 03:04:05 GMT')).json).toBe('ok');
    expect((await send('yesterday')).status).toBe(400);
  });

  it('multiples of a fine step, under a key that is no media type', async () => {
    const amounts = Array.from({ length: 200 }, (_, index) => Number(`9876.${54321000 + index}`));
    expect((await mock('POST /amounts', { json: amounts })).json).toBe('ok');
    expect((await mock('POST /amounts', { json: [9876.543210005] })).json.errors).toEqual([
      { in: 'body', path: '/0', message: 'must be multiple of 1e-8' },
    ]);
  });

  it('indented XML with prefixes and an empty list', async () => {
    const { text } = await mock('GET /note');
    expect(text).toContain('<n:note xmlns:n="urn:notes" xml:lang="en"><day>2030-01-02</day></n:note>');
    const body = text.replace('2030-01-02', '\n  2030-01-02\n');
    expect((await mock('POST /note', { body, headers: { 'content-type': 'application/xml' } })).json).toBe('ok');
  });

  it('is answered with what a pattern in slashes meant, and with whole events', async () => {
    expect((await mock('GET /year')).json).toMatch(/^\d{4}$/);
    expect((await mock('GET /events')).text).toBe('data: "tick"\n\n');
  });
});
