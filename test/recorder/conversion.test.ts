import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Body, decodeRequest, Exchange, headerNames, type MockResponse, stringifyJson } from '@mockforge/core';
import { idlePartsOf, Project } from '@mockforge/platform';
import { convert } from '@mockforge/recorder';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { recordingOf } from '../../libs/recorder/src/capture/capture.js';
import { keyOf } from '../../libs/recorder/src/replay/request-key.js';
import { capture, sent } from '../../libs/recorder/test/samples.js';
import { folderWith } from '../support/server.js';

const pieces = (...parts: string[]) => fc.array(fc.constantFrom(...parts), { maxLength: 4 }).map((all) => all.join(''));
const ASCII = ['a', '1.0', 'null', '{{uuid}}', '{{', '}}', '{', '\\', '"', "'", ': ', '#', '*', '$'];
const text = pieces(...ASCII, 'é', '\n', ' ', '\r\n', '\t', '\0', '\ufeff', '\u2028', '😀');
const name = fc.constantFrom('a', 'b', 'equals', 'absent', '<<', '__proto__', '1', 'a b');
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    fc.array(tie('inner'), { maxLength: 2 }),
    fc.array(fc.tuple(name, tie('inner')), { maxLength: 2 }).map(Object.fromEntries),
  ),
  inner: fc.oneof({ maxDepth: 2 }, fc.constantFrom(null, true, 1, 1e21, 2n ** 70n), text, tie('json')),
}));
const pairs = fc
  .array(fc.tuple(name, fc.oneof(fc.constantFrom('x', 'y'), text)), { maxLength: 3 })
  .map((all) => String(new URLSearchParams(all)));

const request = fc
  .record({
    method: fc.constantFrom('GET', 'POST'),
    path: fc.oneof(fc.constant('a'), pieces('a', '/', '{', '}', '{id}', '*', '%2F', '%C3%A9', ':')),
    search: pairs,
    body: fc.oneof(
      fc.constant(['', undefined]),
      json.map((value) => [stringifyJson(value), 'application/json']),
      pairs.map((form) => [form, 'application/x-www-form-urlencoded']),
      text.map((plain) => [`text ${plain}`, 'text/plain']),
    ),
  })
  .map(({ method, path: rest, search, body: [body, type] }) => sent(`/${rest}?${search}`, body, type, method));

const response = fc.record({
  status: fc.constantFrom(200, 404, 503),
  headers: fc
    .array(
      fc.tuple(
        fc.constantFrom('Set-Cookie', 'set-cookie', 'X-A'),
        pieces(...ASCII).map((value) => value.trim()),
      ),
      { maxLength: 3 },
    )
    .map((fields) => ['Content-Type', 'application/json', ...fields.flat()]),
  bytes: fc.oneof(text, fc.uint8Array({ maxLength: 8 })).map((body) => Buffer.from(body)),
});

const comparable = ({ status, headers, body = '' }: MockResponse) => ({
  status,
  headers: headerNames(headers)
    .sort()
    .map((each) => [each, headers.filter((_, at) => headers[at - 1]?.toLowerCase() === each && at % 2)]),
  body: Buffer.from(body as Buffer).toString('hex'),
});

const folder = folderWith();

/** Loads the routes as `serve --config` does, and gives what asks them. */
async function load(recordings, format: 'yaml' | 'json') {
  const file = path.join(folder, `routes.${format}`);
  writeFileSync(file, convert(recordings, format).content);
  const project = await Project.load({ file, env: {} });
  const catalog = project.compile(idlePartsOf(project.config));
  expect([...project.report.errors, ...project.report.warnings]).toEqual([]);
  return ({ method, path: rest, search, headers, bytes, contentType }: ReturnType<typeof sent>) => {
    const decoded = decodeRequest('http', method, `${rest}?${search}`, headers, new Body(bytes, contentType));
    return catalog.pipeline.handle(new Exchange(decoded, catalog.workspace('default'), { gone: AbortSignal.abort() }));
  };
}

it('makes routes that load without a warning, and answer each request as it was answered', async () => {
  const exchanges = fc
    .tuple(
      fc.uniqueArray(request, { minLength: 1, maxLength: 6, selector: keyOf }),
      fc.array(fc.tuple(fc.nat(), response), { minLength: 1 }),
    )
    .map(([requests, answers]) =>
      answers.map(([pick, answer], at) => ({ request: requests[pick % requests.length], startedAtMs: at, ...answer })),
    );
  await fc.assert(
    fc.asyncProperty(exchanges, fc.constantFrom('yaml', 'json'), async (all, format) => {
      const ask = await load(await Promise.all(all.map((each) => recordingOf(capture(each)))), format);
      for (const each of all)
        expect(comparable(await ask(each.request))).toEqual(comparable({ ...each, body: each.bytes }));
    }),
    { numRuns: 100 },
  );
});

it('tells origins apart by their host, and leaves out a path that no route can have', async () => {
  const at = (origin: string, url = '/') =>
    recordingOf(capture({ request: { ...sent(url), origin }, bytes: Buffer.from(origin) }));
  const recordings = await Promise.all([
    at('https://a.test'),
    at('http://b.test:81'),
    at('https://a.test', '/a'.repeat(200)),
  ]);
  const ask = await load(recordings, 'yaml');
  expect((await ask({ ...sent('/'), headers: ['Host', 'b.test:81'] })).body).toBe('http://b.test:81');
  expect(convert(recordings, 'json')).toMatchObject({
    routes: 2,
    warnings: [expect.stringMatching(/left out.*128 segments/)],
  });
});

it('writes bodies of many megabytes as YAML, up to the size of a config file', async () => {
  const bodies = [Buffer.from('"é\\u0085\u0085\u2028\n'.padEnd(9_000_000, 'a b')), Buffer.alloc(7_000_000, 0xfe)];
  const recordings = await Promise.all(
    bodies.map((bytes, at) => recordingOf(capture({ request: sent(`/${at}`), bytes }))),
  );
  const ask = await load(recordings, 'yaml');
  for (const [at, bytes] of bodies.entries())
    expect(Buffer.from((await ask(sent(`/${at}`))).body).equals(bytes)).toBe(true);
  const many = Array.from({ length: 8 }, (_, at) => ({
    ...recordings[0],
    request: { ...recordings[0].request, path: `/${at}` },
  }));
  expect(() => convert(many, 'yaml')).toThrow(/more than a config file may have/);
});
