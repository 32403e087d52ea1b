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
