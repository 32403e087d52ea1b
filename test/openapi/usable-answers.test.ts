import { gunzipSync, inflateSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { serveSpec } from '../support/server.js';

const text = { schema: { type: 'string' } };
const binary = { schema: { type: 'string', format: 'binary' } };
const get = (responses) => ({ get: { responses } });

let server;
beforeAll(async () => {
  server = await serveSpec({
    '/file': get({
      200: {
        content: {
          'image/*': binary,
          'application/pdf': {},
          'application/gzip': binary,
          'image/gif': { schema: { type: 'string', enum: ['listed'] } },
        },
      },
    }),
    '/login': get({
      302: { headers: { 'Set-Cookie': text, Link: text, 'Cache-Control': { schema: { enum: ['private'] } } } },
      default: { content: { 'application/json': { example: { error: 'denied' } } } },
    }),
  });
});
const download = async (accept) => (await server.mock('GET /file', { headers: { accept } })).bytes;

it('sends a file that a client can open, unless the schema rules it out', async () => {
  const png = await download('image/png');
  expect(png.toString('latin1', 0, 4)).toBe('\x89PNG');
  expect([...inflateSync(png.subarray(png.indexOf('IDAT') + 4))]).toEqual([0, 128]);
  const pdf = String(await download('application/pdf'));
  expect(pdf.slice(Number(/startxref\n(\d+)/.exec(pdf)[1]))).toMatch(/^xref\n/);
  expect(gunzipSync(await download('application/gzip'))).toHaveLength(0);
  expect(String(await download('image/gif'))).toBe('listed');
});

it('takes a redirect over `default`, and writes standard headers in their own syntax', async () => {
  expect(await server.mock('GET /login')).toMatchObject({
    status: 302,
    headers: {
      'set-cookie': [expect.stringMatching(/^\w+=\w+; /)],
      link: expect.stringMatching(/^<https:.*>; rel="\w+"$/),
      'cache-control': 'private',
    },
  });
});
