import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { embedded, split } from '../support/deployment.js';
import { hasRedis } from '../support/redis.js';
import { answering, freePort, run, serve, serveSpec, upstream } from '../support/server.js';

const BYTES = Buffer.from(Array.from({ length: 700_000 }, (_, at) => (at * 7) % 256));
const ENCODED = { gzip: gzipSync('{"a":1}'), br: brotliCompressSync('{"a":1}'), identity: BYTES };
const sha = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Says what it was sent, except under /manual, which the test answers itself, and /bytes. */
async function realServer() {
  const manual = new EventEmitter();
  const server = await upstream(async (request, response) => {
    const { method, url, headers } = request;
    if (url.includes('/manual')) return void manual.emit('request', request, response);
    const coding = /\/bytes\/(\w+)/.exec(url)?.[1];
    if (coding) {
      const fields = [
        'Content-Encoding',
        coding,
        'Content-Length',
        ENCODED[coding].length,
        'Set-Cookie',
        'a=1',
        'Set-Cookie',
        'b=2',
        'Location',
        '/x',
      ];
      return void response.writeHead(302, [...fields, 'Connection', 'X-Hop', 'X-Hop', 'private']).end(ENCODED[coding]);
    }
    const hash = createHash('sha256');
    for await (const chunk of request) hash.update(chunk);
    response
      .writeHead(200, { 'content-type': 'application/json' })
      .end(JSON.stringify({ method, url, headers, sha: hash.digest('hex') }));
  });
  return { ...server, next: () => once(manual, 'request') };
}

const CONDITIONS = [
  ["$.user.role == 'admin'", { json: { user: { role: 'admin' } } }, { json: { user: { role: 'guest' } } }],
  [
    '$.order.amount > 1000',
    { json: { order: { amount: 1001 } }, headers: { 'transfer-encoding': 'chunked' } },
    { json: { order: { amount: 1000 } } },
  ],
  ["header[authorization] != ''", { headers: { authorization: 'Bearer t' } }, {}],
  ["query[env] == 'live'", { query: '?env=live' }, { query: '?env=test' }],
  ["AND(header[x-a] != '', $.ok == true)", { headers: { 'x-a': '1' }, json: { ok: true } }, { json: { ok: true } }],
  ["OR(query[env] == 'a', query[env] == 'b')", { query: '?env=b' }, { query: '?env=c' }],
  ["NOT(query[env] == 'test')", {}, { query: '?env=test' }],
];

describe.each([['embedded', embedded], ...(hasRedis ? [['split', split]] : [])])('the proxy, %s', (_, start) => {
  let real, client, mock, url;
  beforeAll(async () => {
    real = await realServer();
    const used = new WeakSet();
    const fickle = await upstream(({ socket, url: path }, response) => {
      if (used.has(socket) && path !== '/fickle/warm') return void socket[path.split('/')[2]]();
      used.add(socket);
      response.end();
    });
    const rules = [
      { pattern: '/fickle/*', upstream_url: fickle.url },
      ...CONDITIONS.map(([condition], index) => ({ pattern: `/when/${index}/*`, upstream_url: real.url, condition })),
      { id: 'real', pattern: '/real/*', upstream_url: real.url },
      {
        pattern: '/moved/*',
        method: 'GET',
        upstream_url: `${real.url.replace('//', '//ada:p%40ss@')}/v2?key=1`,
        strip_prefix: '/moved',
        headers: { 'X-Team': '{{vars.team}}' },
      },
      { pattern: '/dead', upstream_url: `http://127.0.0.1:${await freePort()}` },
    ];
    const config = {
      core: { proxy: { enabled: true, rules } },
      proxy: { timeout_ms: 2000 },
      routes: [{ path: '*', response: { body: 'mocked' } }],
      limits: { max_body_bytes: 100_000 },
    };
    const deployment = await start({ files: { 'mockforge.yaml': config } });
    [client, { mock }, url] = [deployment.client, deployment.replicas[0], deployment.replicas[0].urls.http];
  });

  it.each(CONDITIONS.map((row, index) => [...row, index]))(
    'forwards when %s',
    async (_condition, passing, failing, index) => {
      const call = ({ query = '', ...options }) => mock(`POST /when/${index}/x${query}`, options);
      expect([(await call(passing)).json.sha, (await call(failing)).text]).toEqual([
        sha(passing.json ? JSON.stringify(passing.json) : ''),
        'mocked',
      ]);
    },
  );

  it('passes the request on as it is, without the headers of one hop', async () => {
    const body = gzipSync('{"a":1}');
    const headers = {
      'content-encoding': 'gzip',
      connection: 'close, x-hop',
      'x-hop': 'private',
      te: 'trailers',
      'proxy-authorization': 'no',
      'x-kept': 'yes',
    };
    const workspace = await client.createWorkspace();
    const { json } = await mock('PATCH /real/a%2Fb?x=1&x=%20', { body, headers, workspace: workspace.workspace });
    expect(json).toEqual({
      method: 'PATCH',
      url: '/real/a%2Fb?x=1&x=%20',
      sha: sha(body),
      headers: {
        host: new URL(real.url).host,
        connection: 'keep-alive',
        'content-encoding': 'gzip',
        'content-length': String(body.length),
        'x-kept': 'yes',
        via: expect.stringMatching(/^1.1 mockforge/),
      },
    });
    expect((await workspace.listRequests()).data).toMatchObject([{ stage: 'proxy', reason: `real to ${real.url}` }]);
    // A body that a condition has read, inflated, still travels as it came.
    const read = gzipSync('{"user":{"role":"admin"}}');
    expect((await mock('POST /when/0/x', { body: read, headers: { 'content-encoding': 'gzip' } })).json.sha).toBe(
      sha(read),
    );
  });

  it("changes the path and the headers as a rule says, and shows the upstream's credentials nowhere", async () => {
    const workspace = await client.createWorkspace({ variables: { team: 'blue' } });
    const { json } = await mock('GET /moved/a?b=2', { headers: { 'x-team': 'red' }, workspace: workspace.workspace });
    expect(json).toMatchObject({
      url: '/v2/a?key=1&b=2',
      headers: { 'x-team': 'blue', authorization: `Basic ${btoa('ada:p@ss')}` },
    });
    expect(JSON.stringify([(await workspace.listRequests()).data[0].reason, await workspace.listRoutes()])).not.toMatch(
      /ada|key=1/,
    );
    expect([(await mock('POST /moved/a')).text, (await mock('GET /moved/%2e%2e/admin')).status]).toEqual([
      'mocked',
      400,
    ]);
  });

  it.each(Object.keys(ENCODED))('gives back the status, the repeated headers and the %s bytes', async (coding) => {
    const { status, headers, bytes } = await mock(`GET /real/bytes/${coding}`);
    const length = String(ENCODED[coding].length);
    expect([status, sha(bytes), headers['x-hop']]).toEqual([302, sha(ENCODED[coding]), undefined]);
    expect(headers).toMatchObject({
      'content-encoding': coding,
      'content-length': length,
      'set-cookie': ['a=1', 'b=2'],
      location: '/x',
    });
    expect((await mock(`HEAD /real/bytes/${coding}`)).headers['content-length']).toBe(length);
  });

  it('streams a body that is larger than any that it would read', async () => {
    const expected = { json: { sha: sha(BYTES) } };
    expect(await mock('PUT /real/big', { body: BYTES, headers: { expect: '100-continue' } })).toMatchObject(expected);
    expect(
      await mock('PUT /when/2/big', { body: BYTES, headers: { 'transfer-encoding': 'chunked', authorization: 't' } }),
    ).toMatchObject(expected);
    expect((await mock('PUT /when/0/big', { body: BYTES })).status).toBe(413);
    await mock('POST /real/small', { json: { seen: true }, headers: { 'transfer-encoding': 'chunked' } });
    await client.expectRequests({ path: '/real/small', match: { body: { seen: true } } });
  });

  it('passes each piece on before the next exists, both ways', async () => {
    const [sent, arrival] = [http.request(`${url}/real/manual`, { method: 'POST', agent: false }), real.next()];
    sent.write('up 1');
    const [request, response] = await arrival;
    expect(String(await once(request, 'data'))).toBe('up 1');
    sent.end('up 2');
    await once(request, 'end');
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    const [answer] = await once(sent, 'response');
    for (const event of ['data: 1\n\n', 'data: 2\n\n']) {
      response.write(event);
      expect(String(await once(answer, 'data'))).toBe(event);
    }
    answer.destroy();
    await once(response, 'close');
  });

  it('holds the upstream back while the client does not read', async () => {
    const [sent, arrival] = [http.get(`${url}/real/manual`, { agent: false }), real.next()];
    const [, response] = await arrival;
    let written = 0;
    Readable.from(
      (function* () {
        while (written++ < 200) yield BYTES;
      })(),
      { objectMode: false },
    ).pipe(response);
    const [answer] = await once(sent, 'response');
    for (let turn = 0; turn < 50; turn++) await mock('GET /health');
    expect(written).toBeLessThan(100);
    expect(await buffer(answer)).toHaveLength(200 * BYTES.length);
  });

  it('breaks off when the upstream does, and lets go when the client does', async () => {
    let [sent, arrival] = [http.get(`${url}/real/manual`, { agent: false }), real.next()];
    let [, response] = await arrival;
    response.write('half');
    const [answer] = await once(sent, 'response');
    response.destroy();
    await expect(buffer(answer)).rejects.toThrow('aborted');

    [sent, arrival] = [http.get(`${url}/real/manual`, { agent: false }).on('error', () => undefined), real.next()];
    [, response] = await arrival;
    sent.destroy();
    await once(response, 'close');
  });

  /** What a client gets when the upstream writes these bytes and hangs up. */
  async function answerTo(raw) {
    const [answer, [{ socket }]] = [mock('GET /real/manual'), await real.next()];
    socket.end(raw, 'latin1');
    return answer;
  }

  it.each([
    ['a 304 with a length', '304 Not Modified\r\nContent-Length: 5\r\n\r\n', 304, ''],
    ['a 204', '204 No Content\r\nConnection: close\r\n\r\n', 204, ''],
    ['early hints', '103 Early Hints\r\nLink: </a>\r\n\r\nHTTP/1.1 200 OK\r\n\r\nok', 200, 'ok'],
    ['a status of no class', '999 Denied\r\n\r\nno', 999, 'no'],
    ['a bad header', '200 OK\r\nX-A: \x01\r\n\r\n', 502, expect.stringContaining('upstream_failed')],
    ['a bad name', '200 OK\r\nX A: 1\r\n\r\n', 502, expect.stringContaining('upstream_failed')],
    ['an empty name', '200 OK\r\n: 1\r\n\r\n', 502, expect.stringContaining('upstream_failed')],
  ])('copes with %s', async (_name, raw, status, text) => {
    expect(await answerTo(`HTTP/1.1 ${raw}`)).toMatchObject({ status, text });
  });

  it('names an unasked 100 Continue as the cause, and does not send the request again', async () => {
    const { json } = await answerTo('HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n\r\nok');
    expect(json).toMatchObject({ status: 502, detail: expect.stringContaining('100 Continue') });
  });

  it('passes on a large head, byte for byte, before any of its body', async () => {
    const [sent, arrival] = [http.get(`${url}/real/manual`, { agent: false, maxHeaderSize: 1e5 }), real.next()];
    const [{ socket }] = await arrival;
    const value = 'caf\xe9'.repeat(10_000);
    socket.write(`HTTP/1.1 200 OK\r\nX-Name: ${value}\r\n\r\n`, 'latin1');
    const [answer] = await once(sent, 'response');
    answer.destroy();
    expect([answer.statusCode, answer.headers['x-name'] === value]).toEqual([200, true]);
  });

  it.each(['destroy', 'resetAndDestroy'])(
    'sends a GET again, and no POST, after a used connection meets %s',
    async (end) => {
      const statuses = [];
      for (const method of ['GET', 'POST']) {
        await mock('GET /fickle/warm');
        statuses.push((await mock(`${method} /fickle/${end}`)).status);
      }
      expect(statuses).toEqual([200, 502]);
    },
  );

  it('lets go of the upstreams of pipelined requests when their client leaves', async () => {
    const [socket, responses] = [net.connect(Number(new URL(url).port), '127.0.0.1'), []];
    for (let count = 0; count < 2; count++) {
      socket.write('GET /real/manual HTTP/1.1\r\nHost: a\r\n\r\n');
      const [, response] = await real.next();
      response.write('endless');
      responses.push(response);
    }
    await once(socket, 'data');
    socket.destroy();
    await Promise.all(responses.map((response) => once(response, 'close')));
  });

  it('lets go of an upstream whose answer a fault has halved', async () => {
    const workspace = await client.createWorkspace();
    const fault = { type: 'payload_corruption', corruption_type: 'truncate' };
    await workspace.createStub({ path: '*', fault_injection: { fault_types: [fault] } });
    const [answer, [, response]] = [mock('GET /real/manual', { workspace: workspace.workspace }), await real.next()];
    const closed = once(response, 'close');
    response.write('endless!');
    expect((await answer).text).toBe('endl');
    await closed;
  });

  it('takes the rest of an upload that has failed or been answered, for a client that reads only then', async () => {
    for (const [path, status] of [
      ['/dead', 502],
      ['/real/manual', 413],
    ]) {
      if (status === 413) void real.next().then(([, response]) => response.writeHead(413).end());
      const socket = net.connect(Number(new URL(url).port), '127.0.0.1');
      const body = Buffer.alloc(32 << 20);
      socket.write(`PUT ${path} HTTP/1.1\r\nHost: a\r\nContent-Length: ${body.length}\r\n\r\n`);
      await new Promise((resolve) => socket.write(body, resolve));
      expect(String(await once(socket, 'data'))).toContain(`HTTP/1.1 ${status}`);
      socket.destroy();
    }
  });

  it('answers 502 for a dead upstream, also during an upload, and 504 for a slow one', async () => {
    const answers = await Promise.all([
      mock('GET /dead'),
      mock('PUT /dead', { body: BYTES }),
      mock('GET /real/manual'),
    ]);
    expect(answers.map(({ json }) => `${json.status} ${json.code}`)).toEqual([
      '502 upstream_failed',
      '502 upstream_failed',
      '504 upstream_timeout',
    ]);
  });
});

it('answers 508 when the upstream is this server', async () => {
  const port = String(await freePort());
  const { mock } = await serve(['--http-port', port, '--proxy', `http://localhost:${port}`]);
  expect((await mock('POST /a', { body: 'x' })).json).toMatchObject({ status: 508, code: 'proxy_loop' });
});

it("takes the spec's first server for a bare --proxy, and validates nothing that it forwards", async () => {
  const real = await realServer();
  const servers = [{ url: 'http://127.0.0.1:{port}/v1', variables: { port: { default: String(real.port) } } }];
  const get = { parameters: [{ name: 'needed', in: 'query', required: true }], responses: answering({ example: {} }) };
  const { mock } = await serveSpec({ '/pets': { get } }, { servers, args: ['--proxy'] });
  expect([(await mock('GET /pets')).json.url, (await mock('GET /v1/pets')).json.url]).toEqual(['/v1/pets', '/v1/pets']);
  expect(await run(['serve', '--proxy'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--proxy: The proxy has no upstream'),
  });
});
