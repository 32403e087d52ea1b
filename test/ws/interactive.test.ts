import { once } from 'node:events';
import { beforeAll, describe, expect, it } from 'vitest';
import { executablePath, openPage } from '../support/browser.js';
import { callerOf, sendRaw } from '../support/server.js';
import { connect, refusalOf } from '../support/socket.js';
import { journalOf, serveWs } from './support.js';

let server;
beforeAll(async () => {
  server = await serveWs({
    path: '/ws',
    endpoints: [
      {
        path: '/rooms/{room}',
        subprotocols: ['chat.v2', 'chat.v1'],
        rules: [
          {
            match: 'where',
            reply: '{{request.path.room}} {{request.query.as}} {{request.header.x-team}} {{request.ws.subprotocol}}',
          },
          { match: { regex: '^psst (.+)' }, broadcast: '{{request.ws.groups[1]}}', broadcast_to: 'others' },
          { match: { binary: true }, reply_base64: '{{request.ws.base64}}' },
          { match: 'leave', reply: 'bye', close: { code: 4000, reason: 'as asked' } },
          { broadcast: '{{request.ws.message}}' },
        ],
      },
      { path: '/rooms/lobby', rules: [{ reply: 'the lobby' }] },
    ],
  });
});

describe('rules', () => {
  it('match by text, part, pattern, JSONPath, subset and condition, the first winning', async () => {
    const client = await server.open({
      rules: [
        { match: 'ping', reply: 'pong' },
        { match: { contains: 'ping' }, reply: 'contains' },
        { match: { regex: '^add (\\d+) (\\d+)$' }, reply: '{{request.ws.groups[1] + request.ws.groups[2]}}' },
        { match: { json_path: '$.items[?@.price > 10]' }, reply: 'dear' },
        {
          id: 'subscribe',
          match: { body: { op: 'sub', args: { regex: 'books' } } },
          reply: { id: '{{request.ws.json.id}}', ok: true },
        },
        { condition: '$.amount > 100', reply: 'large' },
      ],
    });
    client.send(
      'ping',
      'pings',
      'add 2 3',
      '{"items":[{"price":5}]}',
      '{"items":[{"price":11}]}',
      '{"op":"sub","args":"books","id":7}',
      '{"amount":101}',
    );
    expect(await client.take(6)).toEqual(['pong', 'contains', '5', 'dear', '{"id":7,"ok":true}', 'large']);
    expect(await journalOf(client.workspace, 14)).toEqual(
      expect.arrayContaining([
        'MESSAGE 101 miss no rule matches {"items":[{"price":5}]}',
        'SEND 101 rule subscribe {"id":7,"ok":true}',
      ]),
    );
  });

  it('follow and set the state of a connection', async () => {
    const client = await server.open({
      initial_state: 'guest',
      rules: [
        {
          match: { state: 'guest', regex: '^login (.+)' },
          set_state: '{{request.ws.groups[1]}}',
          reply: 'now {{request.ws.state}}',
        },
        { match: { state: ['admin', 'member'] }, reply: 'welcome' },
        { reply: 'log in first' },
      ],
    });
    client.send('hello', 'login member', 'hello');
    expect(await client.take(3)).toEqual(['log in first', 'now member', 'welcome']);
  });

  it('give several replies, of which a delayed one holds up no other', async () => {
    const client = await server.open({
      rules: [
        { match: 'job', reply: 'finished', delay_ms: 100, close: true, continue: true },
        { match: 'job', reply: 'accepted' },
        { reply: 'not reached' },
      ],
    });
    client.send('job');
    expect((await client.closed).code).toBe(1000);
    expect(client.unread).toEqual(['accepted', 'finished']);
  });

  it('answer beside a script, which has the first claim while it waits', async () => {
    const client = await server.open({
      replay: [{ waitFor: '^go', text: 'script' }],
      rules: [{ reply: 'rule' }],
    });
    client.send('ping', 'go', 'go');
    expect(await client.take(3)).toEqual(['rule', 'script', 'rule']);
  });

  it('broadcast to one room of one workspace', async () => {
    const elsewhere = await connect(`${(await server.client.createWorkspace()).ws.url}/rooms/a`);
    const [ada, bob, other] = await Promise.all(['a', 'a', 'b'].map((room) => server.connect(`/rooms/${room}`)));
    ada.send('psst secret', 'all');
    expect([await ada.next(), await bob.take(2)]).toEqual(['all', ['secret', 'all']]);
    expect([await other.ask('mine'), await elsewhere.ask('mine')]).toEqual(['mine', 'mine']);
  });

  it('serve others during a burst of broadcasts, and deliver all of it in order', async () => {
    const sender = await server.open({
      rules: [{ match: 'me', reply: 'you' }, { broadcast: '{{request.ws.message}}' }],
    });
    const { ws } = sender.workspace;
    const listeners = await Promise.all(Array.from({ length: 30 }, () => connect(`${ws.url}/it`)));
    const burst = Array.from({ length: 600 }, (_, index) => String(index));
    sender.stream.cork();
    sender.send(...burst);
    sender.stream.uncork();
    // Where the answer lands among the broadcasts shows when the server found time for it.
    listeners[0].send('me');
    expect((await listeners[0].take(burst.length + 1)).indexOf('you')).toBeLessThan(burst.length);
    for (const listener of [sender, ...listeners.slice(1)]) expect(await listener.take(burst.length)).toEqual(burst);
    sender.send('read again');
    expect(await listeners[0].next()).toBe('read again');
  });
});

describe('the handshake', () => {
  it('echoes text and bytes where there is no script', async () => {
    const client = await server.connect('/ws');
    const messages = ['', 'grüß {{uuid}}', Buffer.from('text as bytes'), Buffer.from([0, 255])];
    client.send(...messages);
    expect(await client.take(4)).toEqual(messages);
  });

  it('answers each of a burst of pings', async () => {
    const client = await server.connect('/ws');
    const pongs = [];
    client.socket.on('pong', (data) => pongs.push(Number(data)));
    const numbers = Array.from({ length: 50 }, (_, index) => index);
    for (const number of numbers) client.socket.ping(number);
    await client.ask('after the pings');
    expect(pongs).toEqual(numbers);
  });

  it('gives templates its path, query, headers and subprotocol, and prefers the more literal path', async () => {
    const client = await server.connect('/rooms/a%2Fb?as=Ada', {
      protocols: ['chat.v1', 'chat.v2'],
      headers: { 'X-Team': 'blue' },
    });
    expect(await client.ask('where')).toBe('a/b Ada blue chat.v2');
    expect(await (await server.connect('/rooms/lobby')).ask('where')).toBe('the lobby');
  });

  it("takes the client's first subprotocol where none is listed, and refuses a foreign one where some are", async () => {
    expect((await server.connect('/ws', { protocols: ['one', 'two'] })).socket.protocol).toBe('one');
    const { status, text } = await refusalOf(`${server.urls.ws}/rooms/a`, { protocols: ['mqtt'] });
    expect([status, JSON.parse(text).detail]).toEqual([400, expect.stringContaining('speaks chat.v2, chat.v1')]);
  });

  it.each([
    ['/nowhere', {}, 'no_match'],
    ['/__mockforge/w/nobody/ws', {}, 'unknown_workspace'],
    ['/ws', { 'x-mockforge-workspace': 'nobody' }, 'unknown_workspace'],
  ])('refuses %s %j with a 404', async (path, headers, code) => {
    const refusal = await refusalOf(server.urls.ws + path, { headers });
    expect([refusal.status, refusal.headers['x-mockforge-error']]).toEqual([404, code]);
  });

  it('answers health, plain requests and broken handshakes', async () => {
    const call = callerOf(server.urls.ws.replace('ws:', 'http:'));
    expect((await call('HEAD /health')).status).toBe(200);
    expect((await call('GET /health', { headers: { connection: 'Upgrade', upgrade: 'h2c' } })).json).toEqual({
      status: 'ok',
    });
    expect((await call('GET /ws')).json.code).toBe('upgrade_required');
    expect((await call('GET /ws', { headers: { connection: 'Upgrade', upgrade: 'websocket' } })).json.detail).toContain(
      'Sec-WebSocket-Key',
    );
    expect(await sendRaw(server.urls.ws, 'not http\r\n\r\n')).toContain('malformed_request');
  });

  it.runIf(executablePath)("works with a browser's own WebSocket", { timeout: 90_000 }, async () => {
    const workspace = await server.client.createWorkspace();
    const replay = [
      { ts: 0, dir: 'out', text: 'Ready?', waitFor: '^yes$' },
      { text: 'AQID', binary: true },
      { text: 'cut', error: true, code: 1006 },
    ];
    await workspace.ws.createEndpoint({ path: '/script', replay });
    const page = await openPage();

    const seen = await page.evaluate((base) => {
      const talk = (path, protocols, messages) =>
        new Promise((resolve) => {
          const [socket, heard] = [new WebSocket(base + path, protocols), []];
          socket.binaryType = 'arraybuffer';
          socket.onopen = () => messages.forEach((message) => socket.send(message));
          socket.onmessage = ({ data }) => heard.push(typeof data === 'string' ? data : [...new Uint8Array(data)]);
          socket.onclose = ({ code, reason, wasClean }) =>
            resolve({ protocol: socket.protocol, heard, code, reason, wasClean });
        });
      return Promise.all([
        talk('/rooms/web', ['chat.v1'], ['hi ✓', new Uint8Array([9, 255]), 'leave']),
        talk('/script', [], ['yes']),
        talk('/none', [], []),
      ]);
    }, workspace.ws.url);

    expect(seen).toEqual([
      { protocol: 'chat.v1', heard: ['hi ✓', [9, 255], 'bye'], code: 4000, reason: 'as asked', wasClean: true },
      { protocol: '', heard: ['Ready?', [1, 2, 3], 'cut'], code: 1006, reason: '', wasClean: false },
      { protocol: '', heard: [], code: 1006, reason: '', wasClean: false },
    ]);
  });
});

describe('chaos', () => {
  it('delays the handshake and each message, and keeps their order', async () => {
    const before = performance.now();
    const client = await server.open({ chaos: { latency: { min_ms: 40, max_ms: 120 } } });
    const messages = Array.from({ length: 50 }, (_, index) => String(index));
    client.send(...messages);
    expect(await client.take(50)).toEqual(messages);
    expect(performance.now() - before).toBeGreaterThan(78);
  });

  it('leaves a connection alive, and within reach, while its close waits behind a delayed message', async () => {
    const client = await server.open({ rules: [{ reply: 'bye', close: true }] });
    const { workspace } = client;
    await workspace.setChaos({ latency: { delay_ms: 600_000 } });
    client.send('leave', 'one more');
    client.socket.ping();
    await once(client.socket, 'pong');
    expect(await journalOf(workspace, 3)).toContain('MESSAGE 101 miss the connection is about to close one more');
    const [{ id }] = (await workspace.ws.listConnections()).data;
    await workspace.ws.close(id, { code: 4000 });
    expect((await client.closed).code).toBe(4000);
  });

  it("closes an open connection with 1011, and refuses a new one, unless the endpoint's own settings spare it", async () => {
    const client = await server.open({});
    const { workspace } = client;
    await workspace.ws.createEndpoint({ path: '/spared', chaos: {} });
    await workspace.setChaos({ failures: { rate: 1, status_codes: [503], message: 'é'.repeat(200) } });
    client.send('hello');
    expect(await client.closed).toEqual({ code: 1011, reason: expect.stringMatching(/^é+.?\.\.\.$/) });
    const { status, headers } = await refusalOf(`${workspace.ws.url}/it`);
    expect([status, headers['x-mockforge-chaos']]).toEqual([503, 'failure']);
    expect(await (await connect(`${workspace.ws.url}/spared`)).ask('hello')).toBe('hello');
  });
});
