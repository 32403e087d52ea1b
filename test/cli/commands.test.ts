import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { answering, folderWith, launch, ROOT, run, serve, upstream } from '../support/server.js';

const saying = (text) => `routes: [{ path: /a, response: { body: ${text} } }]\n`;

it('starts empty with no file, and writes nothing', async () => {
  const { mock, admin, cwd } = await serve();
  expect([
    (await mock('GET /a')).status,
    (await admin('GET /health/ready')).status,
    (await admin('GET /health/live')).status,
  ]).toEqual([404, 200, 200]);
  expect(readdirSync(cwd)).toEqual([]);
});

it('serves the demo', async () => {
  const { mock, logs } = await serve(['--config', `${ROOT}/config/mockforge.yaml`, '--grpc-port', '0']);
  expect((await mock('GET /v1/books/7')).json).toMatchObject({ id: 7, isbn: expect.stringMatching(/^978-\d{10}$/) });
  expect(await mock('POST /orders', { json: { book_id: 7, quantity: 2, email: 'a@example.com' } })).toMatchObject({
    status: 201,
    json: { quantity: 2 },
  });
  expect(logs().filter(({ level }) => level !== 'info')).toEqual([]);
});

it('takes a flag over a variable over a profile over the file', async () => {
  const spec = { openapi: '3.0.0', paths: { '/x': { get: { responses: answering({ example: 1 }) } } } };
  const files = {
    'api.json': spec,
    'mockforge.yml':
      'http: { openapi_spec: api.json, base_path: /file }\nprofiles: { p: { http: { base_path: /profile } } }',
  };
  const env = { MOCKFORGE_BASE_PATH: '/variable', MOCKFORGE_PROFILE: 'p' };
  const servers = await Promise.all([
    serve([], { files }),
    serve(['--profile', 'p'], { files }),
    serve([], { files, env }),
    serve(['--base-path', '/flag'], { files, env }),
  ]);
  const routes = await Promise.all(servers.map(({ admin }) => admin('GET /api/routes')));
  expect(routes.map(({ json }) => json.data[0].base_paths)).toEqual([
    ['/file'],
    ['/profile'],
    ['/variable'],
    ['/flag'],
  ]);
});

it('heeds --no-config and --no-admin, and warns of what it does not know', async () => {
  const files = { 'mockforge.yaml': `${saying('a')}graphql: {}` };
  expect((await (await serve(['--no-config', '--admin'], { files })).mock('GET /a')).status).toBe(404);
  const server = await serve(['--no-admin'], { files, env: { MOCKFORGE_SEEED: '1' } });
  expect([Object.keys(server.urls), (await server.mock('GET /a')).text]).toEqual([['http'], 'a']);
  expect(
    server
      .logs()
      .filter(({ level }) => level === 'warn')
      .map(({ msg }) => msg),
  ).toEqual([
    expect.stringContaining('mockforge.yaml:2:1: Unknown key "graphql" is ignored.'),
    expect.stringContaining('Did you mean MOCKFORGE_SEED?'),
  ]);
});

it('expands nothing under response_template_expand: false', async () => {
  const { mock } = await serve([], {
    files: { 'mockforge.yaml': `${saying('"{{uuid}}"')}http: { response_template_expand: false }` },
  });
  expect((await mock('GET /a')).text).toBe('{{uuid}}');
});

describe('validate', () => {
  const schema = {
    type: 'object',
    required: ['id'],
    properties: { id: { type: 'integer' }, at: { type: 'string', format: 'date-time' } },
  };
  const examples = { good: { value: { id: '{{randInt 1 9}}', at: '{{now}}' } }, bad: { value: { id: 'x' } } };
  const files = {
    'api.json': { openapi: '3.0.0', paths: { '/x': { get: { responses: answering({ schema, examples }) } } } },
  };

  it('warns of an example that fails its schema, and opens no port', async () => {
    const { port } = await upstream(() => undefined);
    const { status, stdout, stderr } = await run(['validate', '--spec', 'api.json', '--http-port', String(port)], {
      files,
    });
    expect(stderr).toMatch(/^warning: api\.json:\d+:\d+: This example fails its own schema: \/id must be integer\.\n$/);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Valid: 1 spec, 0 routes, 1 warning.')]);
  });

  it('fails on it with --strict', async () => {
    expect((await run(['validate', '--strict', '--spec', 'api.json'], { files })).status).toBe(1);
  });
});

describe('init', () => {
  it('writes a project that serves, and does not overwrite it', async () => {
    const cwd = `${(await run(['init', 'new'])).cwd}/new`;
    const { mock } = await serve(['--profile', 'ci'], { cwd });
    expect([(await mock('GET /hello/Ada')).json.greeting, (await mock('GET /users/3')).json.id]).toEqual([
      'Hello, Ada!',
      3,
    ]);
    expect(await run(['init'], { cwd })).toMatchObject({ status: 1, stderr: expect.stringContaining('--force') });
  });

  it('uses the document that is there', async () => {
    const { cwd } = await run(['init'], { files: { 'swagger.json': 'mine' } });
    expect(readFileSync(`${cwd}/mockforge.yaml`, 'utf8')).toContain('openapi_spec: swagger.json');
    expect([existsSync(`${cwd}/openapi.yaml`), readFileSync(`${cwd}/swagger.json`, 'utf8')]).toEqual([false, 'mine']);
  });
});

it('--watch reloads the config and referenced files, and outlives a broken edit', async () => {
  const spec = {
    openapi: '3.0.0',
    paths: { '/x': { get: { responses: answering({ schema: { $ref: 'kind.yaml' } }) } } },
  };
  const cwd = folderWith({ 'mockforge.yaml': saying('one'), 'api.json': spec, 'kind.yaml': 'enum: [1]' });
  const { mock, admin, waitForLog } = await serve(['--watch', '--spec', 'api.json', '--ephemeral'], { cwd });
  const answerOf = (path) => expect.poll(async () => (await mock(`GET ${path}`)).text, { timeout: 10_000 });
  await admin('POST /api/stubs', { json: { path: '/stub', response: { body: 'kept' } } });

  writeFileSync(`${cwd}/new.yaml`, 'enum: [2]');
  renameSync(`${cwd}/new.yaml`, `${cwd}/kind.yaml`);
  await answerOf('/x').toBe('2');

  writeFileSync(`${cwd}/mockforge.yaml`, 'routes: [');
  await waitForLog(({ level, place }) => level === 'error' && place?.startsWith('mockforge.yaml:1:'));
  await answerOf('/a').toBe('one');

  writeFileSync(`${cwd}/mockforge.yaml`, `${saying('two')}host: 127.0.0.2`);
  await answerOf('/a').toBe('two');
  await answerOf('/stub').toBe('kept');
  await waitForLog(({ msg }) => msg === 'A change to host takes effect only after a restart.');
});

it('finishes open requests and writes its log on SIGTERM', async () => {
  const server = await serve([], {
    files: { 'mockforge.yaml': 'routes: [{ path: /a, times: 1, response: { delay_ms: 700, body: late } }]' },
  });
  // The second request can find the one use gone only once the first is under way.
  const requests = [server.mock('GET /a'), server.mock('GET /a')];
  expect((await Promise.race(requests)).status).toBe(404);
  expect(await server.stop('SIGTERM')).toBe(0);
  expect((await Promise.all(requests)).map(({ text }) => text)).toContain('late');
  expect(
    server
      .logs()
      .filter(({ msg }) => msg === 'request')
      .map(({ status }) => status),
  ).toEqual([404, 200]);
});

describe('the log', () => {
  const files = { 'mockforge.yaml': saying('a') };

  it('has one JSON line a request, with credentials redacted', async () => {
    const { mock, waitForLog } = await serve(['--log-level', 'debug'], { files });
    await mock('GET /a?api_key=k1&author=me', {
      headers: { authorization: 'Bearer k2', 'x-api-key': 'k3', accept: 'text/plain' },
    });
    expect(await waitForLog(({ msg }) => msg === 'request')).toMatchObject({
      level: 'info',
      method: 'GET',
      path: '/a?api_key=[redacted]&author=me',
      status: 200,
      stage: 'stub',
      reason: 'route-1',
      headers: { authorization: '[redacted]', 'x-api-key': '[redacted]', accept: 'text/plain' },
    });
  });

  it('is readable with --log-format pretty', async () => {
    const server = launch(['serve', '--http-port=0', '--admin-port=0', '--log-format=pretty'], { files });
    const [, url] = await vi.waitFor(
      () => /HTTP +(\S+)\n.*Routes +1/s.exec(server.stdout) ?? Promise.reject(new Error('Not ready')),
      20_000,
    );
    await fetch(`${url}/a`);
    await expect.poll(() => server.stdout).toMatch(/^\d\d:\d\d:\d\d 200 GET \/a {2}[\d.]+ ms {2}stub route-1$/m);
  });

  it('drops lines, not requests, while nothing reads it', async () => {
    const { child, urls, waitForLog, mock } = await serve([], { files });
    child.stdout.pause();
    for (let count = 0; count < 200; count++)
      expect((await fetch(`${urls.http}/a?${'x'.repeat(50_000)}`)).status).toBe(200);
    child.stdout.resume();
    const notice = waitForLog(({ dropped }) => dropped > 0);
    await vi.waitFor(
      async () => (
        await mock('GET /a'),
        Promise.race([notice, mock('GET /a').then(() => Promise.reject(new Error('No notice yet')))])
      ),
      20_000,
    );
    expect((await notice).level).toBe('warn');
  });
});
