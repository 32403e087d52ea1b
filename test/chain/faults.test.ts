import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { beforeAll, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { hasProgram } from '../support/programs.js';
import { answering, folderWith, serve, upstream } from '../support/server.js';

const BODY = JSON.stringify({ items: Array.from({ length: 50 }, (_, id) => ({ id })) });
const operation = (tags) => ({ get: { tags, responses: answering({ example: JSON.parse(BODY) }) } });
const spec = { openapi: '3.0.3', paths: { '/pay': operation(['Other', 'Payments']), '/free': operation([]) } };

let server;
beforeAll(async () => {
  const real = await upstream((_, response) => response.write(BODY));
  const config = {
    routes: [{ path: '/file', response: { body_file: 'body.json' } }],
    chaos: { tags: { payments: { failures: { rate: 1 } } } },
    proxy: { rules: [{ pattern: '/endless', upstream_url: real.url }] },
  };
  server = await serve(['--spec', 'api.json', '--seed', '1'], {
    files: { 'api.json': spec, 'mockforge.yaml': config, 'body.json': BODY },
  });
});

async function workspaceWith(...stubs) {
  const client = await clientOf(server).createWorkspace();
  for (const stub of stubs) await client.createStub(stub);
  return Object.assign(client, {
    call: (line, options = {}) => server.mock(line, { workspace: client.workspace, ...options }),
  });
}
const failing = (fault, more = {}) =>
  workspaceWith({ id: 'faulty', path: '*', fault_injection: { fault_types: [fault] }, ...more });
const journalOf = async (client) =>
  (await client.listRequests()).data.map(({ status, stage, reason }) => `${status} ${stage} ${reason}`);

/** What a client has got by the time the connection ends. */
async function received(url) {
  const [response] = await once(http.get(url, { agent: false }), 'response');
  const chunks = [];
  await new Promise((resolve) =>
    response
      .on('data', (chunk) => chunks.push(chunk))
      .on('error', () => undefined)
      .on('close', resolve),
  );
  return { length: response.headers['content-length'], complete: response.complete, bytes: Buffer.concat(chunks) };
}

it('answers an HTTP error that is marked as injected', async () => {
  const client = await failing({ type: 'http_error', status_code: 503, message: 'Down' });
  const { status, json, headers } = await client.call('GET /pay');
  expect([status, json.message, headers['x-mockforge-chaos'], headers['x-mockforge-error']]).toEqual([
    503,
    'Down',
    'failure',
    undefined,
  ]);
  expect(await journalOf(client)).toEqual(['503 chaos http_error injected by the route faulty: Down']);
});

it('resets the connection', async () => {
  const client = await failing({ type: 'connection_error' });
  await expect(client.call('GET /pay')).rejects.toMatchObject({ code: 'ECONNRESET', syscall: 'read' });
  expect(await journalOf(client)).toEqual(['0 chaos connection_error injected by the route faulty']);
});

it.runIf(hasProgram('openssl'))('resets a TLS connection too', async () => {
  const cwd = folderWith({
    'mockforge.yaml': { routes: [{ path: '/a', fault_injection: { fault_types: { type: 'connection_error' } } }] },
  });
  execFileSync(
    'openssl',
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout key.pem -out cert.pem'.split(
      ' ',
    ),
    { cwd, stdio: 'ignore' },
  );
  const { mock } = await serve(['--tls-cert', 'cert.pem', '--tls-key', 'key.pem'], { cwd });
  await expect(mock('GET /a', { rejectUnauthorized: false })).rejects.toMatchObject({
    code: 'ECONNRESET',
    syscall: 'read',
  });
  expect((await mock('GET /health', { rejectUnauthorized: false })).status).toBe(200);
});

it("stays silent past a client's time-out, and answers 504 to one that outwaits it", async () => {
  const client = await failing({ type: 'timeout', duration_ms: 3_600_000 });
  await expect(fetch(`${client.url}/pay`, { signal: AbortSignal.timeout(100) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expect((await (await failing({ type: 'timeout', duration_ms: 10 })).call('GET /pay')).status).toBe(504);
});

it.each([
  ['/pay', String(BODY.length)],
  ['/file', String(BODY.length)],
  ['/endless', undefined],
])('cuts the body of %s short of its length', async (path, length) => {
  const client = await failing({ type: 'partial_response', truncate_percent: 75 });
  expect(await received(client.url + path)).toEqual({
    length,
    complete: false,
    bytes: Buffer.from(BODY.slice(0, BODY.length / 4)),
  });
  await expect(fetch(client.url + path).then((response) => response.text())).rejects.toThrow('terminated');
});

it.each(['random_bytes', 'bit_flip', 'truncate'])(
  'corrupts a body that arrives whole, by %s',
  async (corruption_type) => {
    const client = await failing({ type: 'payload_corruption', corruption_type });
    for (const path of ['/pay', '/file']) {
      const { complete, bytes } = await received(client.url + path);
      expect([complete, bytes.length]).toEqual([
        true,
        corruption_type === 'truncate' ? Math.floor(BODY.length / 2) : BODY.length,
      ]);
      expect(() => JSON.parse(bytes.toString())).toThrow(SyntaxError);
    }
    expect((await journalOf(client))[0]).toBe('200 stub route-1; payload_corruption injected by the route faulty');
  },
);

it('fails as many times as it is told, and only what matches', async () => {
  const client = await failing({ type: 'http_error' }, { times: 2, match: { query: { fail: 'yes' } } });
  const statuses = [];
  for (const query of ['yes', 'no', 'yes', 'yes']) statuses.push((await client.call(`GET /pay?fail=${query}`)).status);
  expect(statuses).toEqual([500, 200, 500, 200]);
  expect([(await client.call('GET /health')).status, (await client.call('GET /nothing')).status]).toEqual([200, 404]);
});

it("applies a route's own chaos only while that route answers, and before the global", async () => {
  const client = await workspaceWith(
    { path: '/a', response: { body: 'calm {{_delay_ms}}' } },
    { path: '/a', times: 2, response: { body: 'slow {{_delay_ms}}' }, latency: { delay_ms: 20 } },
    { path: '/*', latency: { delay_ms: 1 } },
    { path: '/b', response: {}, fault_injection: { fault_types: [{ type: 'http_error', status_code: 418 }] } },
  );
  const texts = [];
  for (let turn = 0; turn < 3; turn++) texts.push((await client.call('GET /a')).text);
  expect(texts).toEqual(['slow 21', 'slow 21', 'calm 1']);
  await client.setChaos({ failures: { rate: 1 } });
  expect([(await client.call('GET /b')).status, (await client.call('GET /a')).status]).toEqual([418, 500]);
});

it("applies a tag's chaos to its operations alone", async () => {
  expect(server.stdout).toContain('Did you mean \\"Payments');
  const client = await workspaceWith();
  const tags = { Payments: { fault_injection: { fault_types: [{ type: 'http_error', status_code: 402 }] } } };
  expect(await client.setChaos({ tags })).toMatchObject({ tags });
  expect([(await client.call('GET /pay')).status, (await client.call('GET /free')).status]).toEqual([402, 200]);
  await client.setChaos({ tags: { Other: { failures: { rate: 1, status_codes: [429] } } } });
  expect((await client.call('GET /pay')).status).toBe(429);
});

it('picks the same faults in the same order under a seed, about as often as it is told', async () => {
  const fault_types = [500, 503].map((status_code) => ({ type: 'http_error', status_code }));
  const sample = async () => {
    const client = await workspaceWith({ path: '/pay', fault_injection: { probability: 0.3, fault_types } });
    const statuses = [];
    while (statuses.length < 200) statuses.push((await client.call('GET /pay')).status);
    return statuses;
  };
  const [first, second] = await Promise.all([sample(), sample()]);
  expect(second).toEqual(first);
  expect(new Set(first)).toEqual(new Set([200, 500, 503]));
  expect(Math.abs(first.filter((status) => status !== 200).length - 60)).toBeLessThan(20);
});
