import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { hasProgram } from '../support/programs.js';
import { folderWith, freePort, serve, upstream as httpServer } from '../support/server.js';
import { connect, refusalOf } from '../support/socket.js';
import { realServer, serveWs } from './support.js';

describe('a proxy', () => {
  let server;
  beforeAll(async () => {
    const config = { outbound: { allow: ['127.0.0.1'], timeout_ms: 3000 } };
    server = await serveWs({ max_message_bytes: 2 << 20, stall_timeout_ms: 2000 }, { config });
  });
  async function through(endpoint = {}, options?) {
    const real = await realServer();
    const client = await server.open({ upstream_url: real.url, ...endpoint }, options);
    return { client, peer: await real.next() };
  }
  async function refused(upstream_url, options?) {
    const workspace = await server.client.createWorkspace();
    await workspace.ws.createEndpoint({ path: '/it', upstream_url });
    return refusalOf(`${workspace.ws.url}/it`, options);
  }

  it('passes on the path, the query, headers, the subprotocol and cookies, and what is said at once', async () => {
    const real = await realServer((peer) => peer.send('greeting'), { handleProtocols: () => 'second' });
    real.server.on('headers', (lines) => lines.push('Set-Cookie: a=1', 'Set-Cookie: b=2'));
    const workspace = await server.client.createWorkspace({ secrets: { key: 'swordfish' } });
    await workspace.ws.createEndpoint({
      path: '/rooms/{room}',
      upstream_url: `${real.url}/v2/{room}?v=2`,
      upstream_headers: { 'X-Key': '{{secrets.key}}' },
    });
    const headers = { Authorization: 'Bearer t', 'X-Key': 'mine', 'X-Mockforge-Workspace': workspace.workspace };
    const client = await server.connect('/rooms/a%20b?as=Ada', { protocols: ['first', 'second'], headers });
    const { request } = await real.next();
    expect(request.url).toBe('/v2/a%20b?v=2&as=Ada');
    expect(request.headers).toMatchObject({
      authorization: 'Bearer t',
      'x-key': 'swordfish',
      host: new URL(real.url).host,
    });
    expect(request.headers).not.toHaveProperty('x-mockforge-workspace');
    expect([client.socket.protocol, client.headers['set-cookie'], await client.next()]).toEqual([
      'second',
      ['a=1', 'b=2'],
      'greeting',
    ]);

    await server.connect('/rooms/a', {
      headers: { ...headers, 'X-Hop': '1' },
      finishRequest: (sent) => sent.setHeader('Connection', 'Upgrade, X-Hop').end(),
    });
    expect((await real.next()).request.headers).not.toHaveProperty('x-hop');

    const climbing = await refusalOf(server.urls.ws, {
      headers,
      finishRequest: (sent) => Object.assign(sent, { path: '/rooms/%2E.' }).end(),
    });
    expect(climbing.status).toBe(400);
  });

  it('passes text and bytes both ways, and never expands them', async () => {
    const { client, peer } = await through();
    const messages = ['{{uuid}} ✓', Buffer.from([0, 200, 255]), Buffer.from('plain'), ''];
    client.send(...messages);
    peer.send(...messages);
    expect([await peer.take(4), await client.take(4)]).toEqual([messages, messages]);
  });

  it.each([
    [4321, 'why', (side) => side.close(4321, 'why')],
    [1005, '', (side) => side.close()],
    [1006, '', (side) => side.socket.terminate()],
  ])('passes the close code %i both ways', async (code, reason, close) => {
    const [first, second] = [await through(), await through()];
    close(first.client);
    close(second.peer);
    expect([await first.peer.closed, await second.client.closed]).toEqual([
      { code, reason },
      { code, reason },
    ]);
  });

  it('transforms and drops messages by direction', async () => {
    const { client, peer } = await through({
      transforms: [
        { match: 'heartbeat', drop: true },
        { direction: 'to_upstream', match: { regex: '^token (.+)' }, replace: 'token real-{{request.ws.groups[1]}}' },
        { direction: 'to_client', condition: '$.price > 0', replace: { price: '{{$.price * 2}}' } },
      ],
    });
    const messages = ['heartbeat', 'token x', '{"price":4}'];
    client.send(...messages);
    peer.send(...messages);
    expect([await peer.take(2), await client.take(2)]).toEqual([
      ['token real-x', '{"price":4}'],
      ['token x', '{"price":8}'],
    ]);
  });

  it('closes both sides with 1009 when the upstream sends too much at once', async () => {
    const { client, peer } = await through();
    peer.send(Buffer.alloc(3 << 20));
    expect([(await client.closed).code, (await peer.closed).code]).toEqual([1009, 1009]);
  });

  it('holds the upstream back for a client that reads late, and loses nothing', async () => {
    const { client, peer } = await through();
    client.socket.pause();
    peer.send(...Array(48).fill(Buffer.alloc(1 << 20)));
    await expect
      .poll(async () => (await client.workspace.ws.listConnections()).data[0].messages_sent)
      .toBeGreaterThan(1);
    client.socket.resume();
    expect(await client.take(48)).toHaveLength(48);
  });

  it('holds back a burst that is longer than the queue of a delay, and closes after it', async () => {
    const { client, peer } = await through({ chaos: { latency: { delay_ms: 300 } } });
    const burst = Array.from({ length: 11_000 }, (_, index) => String(index % 10));
    peer.request.socket.cork();
    peer.send(...burst);
    peer.socket.close(4000, 'done');
    peer.request.socket.uncork();
    expect([await client.closed, client.unread]).toEqual([{ code: 4000, reason: 'done' }, burst]);
  });

  it("answers each of a burst of the upstream's pings", async () => {
    const { client, peer } = await through();
    let pongs = 0;
    peer.socket.on('pong', () => pongs++);
    peer.request.socket.cork();
    for (let sent = 0; sent < 200; sent++) peer.socket.ping();
    peer.send('after the pings');
    peer.request.socket.uncork();
    client.send(await client.next());
    expect([await peer.next(), pongs]).toEqual(['after the pings', 200]);
  });

  it('closes both sides with 1011 when a transform fails', async () => {
    const { client, peer } = await through({ transforms: [{ replace: '{{randInt request.ws.message 9}}' }] });
    client.send('no number');
    expect([(await client.closed).code, (await peer.closed).code]).toEqual([1011, 1011]);
    expect((await client.workspace.listRequests({ method: 'MESSAGE' })).data).toMatchObject([
      { reason: 'a condition or a transform failed on it' },
    ]);
  });

  it("sends the credentials in its URL over the client's, and shows them nowhere", async () => {
    const real = await realServer();
    const urlWith = (user, token) => `${real.url.replace('//', `//${user}@`)}/live?token=${token}&room={room}`;
    const workspace = await server.client.createWorkspace();
    const endpoint = { id: 'it', path: '/{room}', upstream_url: urlWith('me:hunter2', 'hunter3') };
    const created = await workspace.ws.createEndpoint(endpoint);
    expect(created.upstream_url).toBe(urlWith('[redacted]', '[redacted]'));
    const replaced = await workspace.ws.replaceEndpoint('it', created);
    await connect(`${workspace.ws.url}/a`, { headers: { Authorization: 'Bearer mine' } });
    expect((await real.next()).request).toMatchObject({
      url: '/live?token=hunter3&room=a',
      headers: { authorization: `Basic ${btoa('me:hunter2')}` },
    });
    await expect(workspace.ws.createEndpoint({ ...created, id: 'copy' })).rejects.toThrow('Give the whole URL');

    await real.stop();
    const shown = [
      replaced,
      await workspace.ws.getEndpoint('it'),
      await workspace.ws.listEndpoints(),
      await workspace.listRoutes(),
      (await refusalOf(`${workspace.ws.url}/a`)).text,
      (await server.admin('POST /api/ws/endpoints', { json: { path: '/a', upstream_url: 'http://me:hunter2@a' } }))
        .text,
      await workspace.listRequests(),
    ];
    await server.waitForLog((line) => line.workspace === workspace.workspace && line.status === 502);
    expect(JSON.stringify(shown) + server.stdout + server.stderr).not.toContain('hunter');
  });

  it('says so when a wss upstream speaks no TLS', async () => {
    const real = await realServer();
    expect((await refused(real.url.replace('ws:', 'wss:'))).text).toContain('Write upstream_url with ws://');
  });

  it.runIf(hasProgram('openssl'))(
    'serves wss, and reaches a wss upstream only if it trusts the certificate',
    async () => {
      const cwd = folderWith();
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout a.key -out a.crt`;
      execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' });
      const env = { NODE_EXTRA_CA_CERTS: `${cwd}/a.crt` };
      const { urls, admin } = await serve(['--ws-port', '0', '--tls-cert', 'a.crt', '--tls-key', 'a.key'], {
        cwd,
        env,
      });
      await admin('POST /api/ws/endpoints', { json: { path: '/own', upstream_url: `${urls.ws}/ws` } });
      const client = await connect(`${urls.ws}/own`, { ca: readFileSync(`${cwd}/a.crt`) });
      expect([urls.ws, await client.ask('hello')]).toEqual([expect.stringMatching(/^wss:/), 'hello']);
      expect((await refused(`${urls.ws}/ws`)).text).toContain('NODE_EXTRA_CA_CERTS');
    },
  );

  it('gives up on an upstream that has stopped reading', async () => {
    const { client, peer } = await through();
    peer.socket.pause();
    client.send(...Array(48).fill(Buffer.alloc(1 << 20)));
    expect(await client.closed).toEqual({
      code: 1008,
      reason: 'The upstream has stopped reading (websocket.stall_timeout_ms)',
    });
  });

  it("answers with the upstream's own refusal", async () => {
    const real = await httpServer((_, response) =>
      response.writeHead(401, { 'WWW-Authenticate': 'Bearer' }).end('Who?'),
    );
    const { status, headers, text } = await refused(real.url.replace('http', 'ws'));
    expect([status, headers['www-authenticate'], text, headers['x-mockforge-error']]).toEqual([
      401,
      'Bearer',
      'Who?',
      undefined,
    ]);
  });

  it('answers 502 for a dead upstream, 504 for a silent one and 508 for a loop', async () => {
    const silent = await httpServer(() => undefined);
    await server.client.ws.createEndpoint({ path: '/loop', upstream_url: `${server.urls.ws}/loop` });
    const answers = await Promise.all([
      refused(`ws://127.0.0.1:${await freePort()}`),
      refused(silent.url.replace('http', 'ws')),
      refusalOf(`${server.urls.ws}/loop`),
    ]);
    expect(answers.map(({ status, headers }) => `${status} ${headers['x-mockforge-error']}`)).toEqual([
      '502 upstream_failed',
      '504 upstream_timeout',
      '508 proxy_loop',
    ]);
  });

  it('lets go of the upstream when the client leaves during the handshake', async () => {
    const arrivals = new EventTarget();
    const silent = await httpServer(({ socket }) =>
      arrivals.dispatchEvent(Object.assign(new Event('request'), { socket })),
    );
    const workspace = await server.client.createWorkspace();
    await workspace.ws.createEndpoint({ path: '/it', upstream_url: silent.url.replace('http', 'ws') });
    const leaving = new WebSocket(`${workspace.ws.url}/it`).on('error', () => undefined);
    const [{ socket }] = await once(arrivals, 'request');
    leaving.terminate();
    await once(socket, 'close');
    expect((await workspace.listRequests()).data).toMatchObject([
      { status: 0, reason: 'the client left before the answer' },
    ]);
  });

  it('records with secrets masked, and the recording still plays to a client that sends them', async () => {
    const real = await realServer(async (peer) => peer.send(`you said ${await peer.next()}`));
    const workspace = await server.client.createWorkspace({ secrets: { key: 'swordfish' } });
    await workspace.ws.createEndpoint({ id: 'it', path: '/it', mode: 'record', upstream_url: real.url });
    const live = await connect(`${workspace.ws.url}/it`);
    await live.ask('AUTH swordfish');
    await live.close();
    await expect.poll(async () => (await workspace.ws.listRecordings()).total).toBe(1);
    const [{ id, messages }] = (await workspace.ws.listRecordings()).data;
    const replay = await workspace.ws.getRecording(id);
    expect([
      messages,
      replay.includes('swordfish'),
      JSON.stringify(await workspace.listRequests()).includes('swordfish'),
    ]).toEqual([2, false, false]);
    await workspace.ws.replaceEndpoint('it', { path: '/it', replay });
    expect(await (await connect(`${workspace.ws.url}/it`)).ask('AUTH swordfish')).toBe('you said AUTH [secret]');
    await workspace.ws.deleteRecording(id);
    await expect(workspace.ws.getRecording(id)).rejects.toThrow('has no recording');
  });
});

it('reaches an upstream from the admin API only when outbound.allow lets it', async () => {
  const real = await realServer();
  const { client, urls, admin } = await serveWs();
  const denied = await admin('POST /api/ws/endpoints', { json: { path: '/out', upstream_url: real.url } });
  expect([denied.status, denied.json.errors[0]]).toMatchObject([
    400,
    { path: '/upstream_url', message: expect.stringContaining('outbound.allow') },
  ]);

  // An import is not checked ahead, so this meets the check that every connection passes.
  const imported = client.in('imported');
  await imported.importWorkspace({
    ...(await client.exportWorkspace()),
    ws_endpoints: [{ path: '/out', upstream_url: real.url }],
  });
  expect((await refusalOf(`${imported.ws.url}/out`)).status).toBe(403);
  expect(real.server.clients.size).toBe(0);

  await client.ws.createEndpoint({ path: '/own', upstream_url: `${urls.ws.replace('127.0.0.1', 'localhost')}/ws` });
  expect(await (await connect(`${urls.ws}/own`)).ask('echo')).toBe('echo');
});

it('replays a recorded conversation the same with the upstream gone', async () => {
  const real = await realServer(
    async (peer) => {
      peer.send('hello {{uuid}}', Buffer.from([0, 255]));
      await peer.take(2);
      await new Promise((resolve) => setTimeout(resolve, 150));
      peer.send('{"total":9007199254740993}\n', '');
      await peer.next();
      peer.close(4100, 'all done');
    },
    { handleProtocols: () => 'v2' },
  );
  async function converse({ urls }) {
    const client = await connect(`${urls.ws}/ws`, { protocols: ['v1', 'v2'] });
    const heard = await client.take(2);
    const askedAt = performance.now();
    client.send('$.buy (a+b)*', Buffer.from([1, 128]));
    heard.push(...(await client.take(2)));
    const slow = performance.now() - askedAt > 140;
    client.send('bye');
    return { protocol: client.socket.protocol, heard, slow, closed: await client.closed };
  }

  const proxy = await serve(['--ws-port', '0', '--ws-upstream-url', real.url, '--ws-record-file', 'out/talk.jsonl']);
  const live = await converse(proxy);
  await proxy.waitForLog(({ event }) => event === 'recorded');
  await real.stop();
  expect(live).toMatchObject({ protocol: 'v2', slow: true, closed: { code: 4100, reason: 'all done' } });

  const file = `${proxy.cwd}/out/talk.jsonl`;
  expect(
    readFileSync(file, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).dir)
      .join(' '),
  ).toBe('out out in in out out in out');
  expect(await converse(await serve(['--ws-port', '0', '--ws-replay-file', file]))).toEqual(live);
});

it('writes the recording of a conversation that is open at the stop, up to its limit', async () => {
  const real = await realServer((peer) => peer.send(peer.request.headers['x-first'], 'x'.repeat(2000), 'after'));
  const server = await serveWs(
    {
      upstream_url: real.url,
      upstream_headers: { 'X-First': '{{request.ws.state}}' },
      initial_state: 'brief',
      transforms: [{ match: 'brief', replace: 'short' }],
      record_file: 'talk.jsonl',
      max_recording_bytes: 1024,
    },
    { args: ['--no-admin'] },
  );
  const client = await server.connect('/ws');
  await client.take(3);
  expect(await server.stop('SIGTERM')).toBe(0);
  expect([(await client.closed).code, (await (await real.next()).closed).code]).toEqual([1001, 1001]);
  expect(JSON.parse(readFileSync(`${server.cwd}/talk.jsonl`, 'utf8'))).toMatchObject({ text: 'short', version: 1 });
  expect(server.stdout).toContain('ends early');
});
