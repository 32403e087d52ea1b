import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { folderWith, freePort, run, serve } from '../support/server.js';
import { BINARY, contentsOf, realServer } from './support.js';

const LARGE = { text: 'x'.repeat(100_000) };
const withCredentials = (value) => ({
  headers: { authorization: `Bearer ${value}`, cookie: `sid=${value}` },
  json: { user: 'ada', password: value },
});

/** What is sent, and where the second sending differs, that too. */
const CALLS = [
  ...['/json', '/gzip', '/br', '/binary', '/chunked', '/template', '/empty'].map((url) => [`GET ${url}`]),
  ['GET /files/{id}/*'],
  ['GET /search?a=1&b=2', {}, 'GET /search?b=2&a=1'],
  ['GET /search?a=1'],
  ['GET /search?a=1&a=2'],
  ['GET /job'],
  ['GET /job'],
  ['POST /orders', { json: { a: 1, b: 2 } }, undefined, { body: '{ "b": 2, "a": 1 }' }],
  ['POST /orders', { json: { a: 1 } }],
  ['POST /upload', { json: LARGE }],
  [
    'POST /upload',
    { body: gzipSync('{"a":1}'), headers: { 'content-encoding': 'gzip' } },
    undefined,
    { json: { a: 1 } },
  ],
  ['POST /login?api_key=hunter2', withCredentials('hunter2'), 'POST /login?api_key=other', withCredentials('other')],
];

function essenceOf({ status, headers, bytes }) {
  const fields = Object.entries(headers).filter(([name]) => !/^(content-length|transfer-encoding)$/.test(name));
  return { status, headers: Object.fromEntries(fields), sha: createHash('sha256').update(bytes).digest('hex') };
}

async function expectRecordedAnswers({ mock }, recorded) {
  const answers = [];
  for (const [line, options, again = line, otherwise = options] of CALLS)
    answers.push(essenceOf(await mock(again, otherwise)));
  expect(answers).toEqual(recorded);
  expect(essenceOf(await mock('GET /job'))).toEqual(recorded[CALLS.findLastIndex(([line]) => line === 'GET /job')]);
  expect([(await mock('GET /files/7/x')).status, (await mock('POST /orders', { json: { a: 2 } })).status]).toEqual([
    404, 404,
  ]);
}

describe('what was recorded from a real server', () => {
  const recorded = [];
  let cwd, listed, whileHeld;

  beforeAll(async () => {
    const real = await realServer();
    const spec = { openapi: '3.0.3', info: { title: 'Real', version: '1' }, servers: [{ url: real.url }], paths: {} };
    const files = { 'api.json': spec, 'record.yaml': { core: { recorder: { auto_convert: true, format: 'json' } } } };
    const server = await serve(['--config', 'record.yaml', '--spec', 'api.json', '--proxy', '--record'], { files });
    cwd = server.cwd;
    for (const [line, options] of CALLS) recorded.push(essenceOf(await server.mock(line, options)));
    listed = await clientOf(server).recorder.listRecordings({ order: 'asc' });
    whileHeld = await Promise.all([
      run(['recorder', 'list', '--json'], { cwd }),
      run(['recorder', 'list', '--json', '--admin-url', server.urls.admin]),
    ]);
    // Nothing flushes this one but the stop.
    await server.mock('HEAD /binary');
    expect(await server.stop('SIGTERM')).toBe(0);
    real.fail();
  });

  it('is listed at once, alike by the API, from the directory that the server holds, and by URL', () => {
    expect(listed.data.map(({ method, url }) => `${method} ${url}`)).toEqual(
      CALLS.map(([line]) => line.replace('hunter2', '[redacted]')),
    );
    expect(whileHeld.map(({ stdout }) => JSON.parse(stdout))).toEqual([listed, listed]);
  });

  it('holds no credential', () => {
    const stored = contentsOf(path.join(cwd, '.mockforge')) + contentsOf(path.join(cwd, 'fixtures/recorded'));
    expect([stored.includes('hunter2'), stored.includes('ada')]).toEqual([false, true]);
  });

  it('is replayed with the same status, headers and bytes', async () => {
    const server = await serve([], { cwd, env: { MOCKFORGE_REPLAY_ENABLED: 'true' } });
    await expectRecordedAnswers(server, recorded);
    expect((await server.mock('HEAD /binary')).headers['content-length']).toBe(String(BINARY.length));
    const { data } = await clientOf(server).listRequests({ path: '/json' });
    expect(data).toMatchObject([{ stage: 'replay', reason: listed.data[0].id }]);
  });

  it('is answered the same by the converted routes', async () => {
    const { stdout } = await run('recorder convert --input recordings.db --output out/ --format yaml'.split(' '), {
      cwd,
    });
    expect(stdout).toContain(`Wrote ${CALLS.length} routes from ${CALLS.length + 1} recordings to out/routes.yaml`);
    await expectRecordedAnswers(await serve(['--ephemeral', '--config', 'out/routes.yaml'], { cwd }), recorded);
  });

  it('is answered the same by the routes of auto_convert', async () => {
    const server = await serve(['--ephemeral', '--config', 'fixtures/recorded/routes.json'], { cwd });
    await expectRecordedAnswers(server, recorded);
    expect((await clientOf(server).listRoutes()).total).toBe(CALLS.length);
  });

  it('converts one recording of a copied file, in the format that the ending names', async () => {
    const [elsewhere, [{ id }]] = [folderWith(), listed.data];
    copyFileSync(path.join(cwd, '.mockforge/recordings.db'), path.join(elsewhere, 'copy.db'));
    await run(['recorder', 'convert', '--input', 'copy.db', '--recording-id', id, '--output', 'a/b.json'], {
      cwd: elsewhere,
    });
    expect(JSON.parse(readFileSync(path.join(elsewhere, 'a/b.json'), 'utf8')).routes).toMatchObject([
      { method: 'GET', path: '/json', response: { status: 201, headers: { 'Set-Cookie': ['a=1', 'b=2'] } } },
    ]);
  });

  it('names the cause of each mistake', async () => {
    const mistakes = [
      [['convert', '--recording-id', 'abc123'], 1, /no recording "abc123".*recorder list/],
      [['convert', '--input', 'api.json'], 1, /Cannot use .*api\.json \(file is not a database/],
      [['convert', '--output', 'api.json/routes.yaml'], 1, /routes\.yaml: The routes cannot be written/],
      [
        ['list', '--admin-url', `http://127.0.0.1:${await freePort()}`],
        1,
        /^error: --admin-url: No answer.*Is it running/,
      ],
      [['list', '--admin-url', `http://127.0.0.1:${await freePort()}`, '--data-dir', '.'], 1, /--data-dir is not used/],
    ];
    for (const [args, status, message] of mistakes)
      expect(await run(['recorder', ...args], { cwd })).toMatchObject({
        status,
        stderr: expect.stringMatching(message),
      });
  });
});
