import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, it } from 'vitest';
import { folderWith, launch, ROOT, upstream } from '../support/server.js';
import { refusalOf } from '../support/socket.js';
import { serveWs } from './support.js';

const KIB = 1024;

describe('a client that passes a limit', () => {
  let server, bystander;
  beforeAll(async () => {
    server = await serveWs({
      max_message_bytes: 256 * KIB,
      max_messages_per_second: 500,
      max_queued_messages: 20,
      max_buffered_bytes: 512 * KIB,
      stall_timeout_ms: 100,
    });
    bystander = await server.connect('/ws');
  });

  /** The journal says why it was dropped, its socket is given up, and another client is still served. */
  async function expectDropped({ workspace }, code, cause) {
    const closes = async () => (await workspace.listRequests({ method: 'CLOSE', status: code })).data;
    await expect
      .poll(closes, { timeout: 20_000 })
      .toMatchObject([{ reason: expect.stringContaining(cause), ws: { error: true } }]);
    await expect
      .poll(async () => (await server.admin('GET /metrics')).text, { timeout: 20_000 })
      .toContain('mockforge_ws_connections 1\n');
    expect(await bystander.ask('still there?')).toBe('still there?');
  }

  it('gets 1009 for one byte too many, in one frame or in several', async () => {
    const client = await server.open({});
    expect(await client.ask('x'.repeat(256 * KIB))).toHaveLength(256 * KIB);
    client.socket.send('x'.repeat(256 * KIB), { fin: false });
    client.send('x');
    expect((await client.closed).code).toBe(1009);
    await expectDropped(client, 1009, 'max_message_bytes');
  });

  it('gets 1007 for text that is not UTF-8, and 1002 for what is no frame', async () => {
    const [first, second] = [await server.open({}), await server.open({})];
    first.socket.send(Buffer.from([0xff]), { binary: false });
    second.stream.write(Buffer.from([0xff, 0xff, 0, 0]));
    expect([(await first.closed).code, (await second.closed).code]).toEqual([1007, 1002]);
    await expectDropped(second, 1002, 'Invalid WebSocket frame');
  });

  it.each(['send', 'ping'])('is dropped for a flood of %s', async (action) => {
    const client = await server.open({ rules: [] });
    for (let sent = 0; sent < 3000; sent++) client.socket[action]('x');
    expect((await client.closed).code).toBe(1008);
    await expectDropped(client, 1008, 'max_messages_per_second');
  });

  it.each([
    ['a script', { replay: [{ ts: 3_600_000, dir: 'in', text: 'x' }] }],
    ['a delayed rule', { rules: [{ reply: 'x', delay_ms: 3_600_000 }] }],
    ['injected latency', { chaos: { latency: { delay_ms: 1000 } } }],
  ])('is dropped when too much is queued for %s', async (_, endpoint) => {
    const client = await server.open(endpoint);
    client.send(...Array(21).fill('x'));
    expect((await client.closed).code).toBe(1008);
    await expectDropped(client, 1008, 'max_queued_messages');
  });

  it('is dropped when it never reads its echoes', async () => {
    const client = await server.open({});
    client.socket.pause();
    client.send(...Array(200).fill('x'.repeat(200 * KIB)));
    await expectDropped(client, 1008, 'max_buffered_bytes');
  });

  it('is dropped when it holds up a script by not reading', async () => {
    const client = await server.open({ replay: [{ ts: 1, text: 'x'.repeat(200 * KIB) }], loop: true });
    client.socket.pause();
    await expectDropped(client, 1008, 'stall_timeout_ms');
  });
});

it('refuses a handshake past the maximum, until a place is free', async () => {
  const server = await serveWs({
    max_connections: 3,
    endpoints: [{ path: '/slow', chaos: { latency: { delay_ms: 50 } } }],
  });
  const attempts = await Promise.allSettled(Array.from({ length: 10 }, () => server.connect('/slow')));
  expect(attempts.map(({ reason }) => reason?.status ?? 101).sort()).toEqual([101, 101, 101, ...Array(7).fill(503)]);
  expect((await refusalOf(`${server.urls.ws}/slow`)).headers).toMatchObject({
    'x-mockforge-error': 'too_many_connections',
    'retry-after': '1',
  });
  await attempts.find(({ value }) => value).value.close();
  await expect
    .poll(() =>
      server.connect('/slow').then(
        () => 101,
        ({ status }) => status,
      ),
    )
    .toBe(101);
});

it('refuses handshakes past the rate, and reports connections to metrics and a collector', async () => {
  const batches = [];
  const collector = await upstream(
    async (request, response) => (batches.push(JSON.parse(await text(request))), response.end('{}')),
  );
  const server = await serveWs({ max_connections_per_second: 1 }, { env: { MOCKFORGE_OTLP_ENDPOINT: collector.url } });
  const traceId = 'ab'.repeat(16);
  const client = await server.connect('/ws', { headers: { traceparent: `00-${traceId}-${'cd'.repeat(8)}-01` } });
  const attempts = await Promise.allSettled(Array.from({ length: 20 }, () => server.connect('/ws')));
  expect(attempts.map(({ reason }) => reason?.status)).toContain(429);
  await client.ask('hello');
  await client.close(4567);

  const metrics = async () => (await server.admin('GET /metrics')).text;
  await expect
    .poll(metrics)
    .toContain('mockforge_requests_total{protocol="ws",stage="listener",method="CLOSE",status="4000"} 1');
  expect(await metrics()).toContain(
    'mockforge_requests_total{protocol="ws",stage="echo",method="MESSAGE",status="101"} 1',
  );
  await server.stop('SIGTERM');
  const spans = batches.flatMap(({ resourceSpans }) => resourceSpans[0].scopeSpans[0].spans);
  expect(spans.filter((span) => span.traceId === traceId).map(({ name }) => name)).toEqual([
    'CONNECT',
    'MESSAGE',
    'SEND',
    'CLOSE',
  ]);
});

it('leaves no timer behind a closed connection', async () => {
  const program = `
    import { once } from 'node:events';
    import { setImmediate } from 'node:timers/promises';
    import { startMockForge } from ${JSON.stringify(`${ROOT}/dist/index.js`)};
    import { WebSocket } from ${JSON.stringify(`${ROOT}/node_modules/ws/wrapper.mjs`)};
    const hour = 3600000;
    const server = await startMockForge({ config: { websocket: { connection_timeout_ms: hour, endpoints: [
      { path: '/due', replay: [{ text: 'a' }, { ts: hour, text: 'b' }] },
      { path: '/waiting', replay: [{ dir: 'out', text: 'a', waitFor: 'never' }], wait_timeout_ms: hour },
      { path: '/delayed', rules: [{ reply: 'b', delay_ms: hour, continue: true }, { reply: 'a' }] },
    ] } } });
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const before = timers();
    const sockets = await Promise.all(['/due', '/waiting', '/delayed'].map(async (path) => {
      const socket = new WebSocket(server.wsUrl + path).on('open', () => socket.send('x'));
      await once(socket, 'message');
      return socket;
    }));
    const during = timers();
    sockets.forEach((socket, index) => (index === 0 ? socket.terminate() : socket.close()));
    while (timers() > before) await setImmediate();
    await server.stop();
    console.log(during - before);`;
  const cwd = folderWith({ 'program.mjs': program });
  const child = launch([], { cwd, entry: 'program.mjs' });
  // It ends only if the count falls back, and nothing else keeps it alive. The fourth timer is the one idle sweep.
  expect([await child.exited, child.stdout, child.stderr]).toEqual([0, '4\n', '']);
});
