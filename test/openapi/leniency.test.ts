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
