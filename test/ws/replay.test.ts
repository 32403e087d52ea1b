import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { serve } from '../support/server.js';
import { connect, refusalOf } from '../support/socket.js';
import { journalOf, jsonl, serveWs } from './support.js';

const out = (text, more = {}) => ({ ts: 0, dir: 'out', text, ...more });

describe('a script', () => {
  let server;
  beforeAll(async () => {
    server = await serveWs();
  });
  const play = (...replay) => server.open({ replay });

  it('sends and then waits on an out line, and drops what does not match', async () => {
    const client = await play(
      out('Who is there?', { waitFor: '^I am (.+)$' }),
      out('Hi {{request.ws.lastMessage.match(/^I am (.+)$/)[1]}}, {{request.ws.groups[1]}}'),
    );
    expect(await client.next()).toBe('Who is there?');
    client.send('nobody', 'I am Ada');
    expect(await client.next()).toBe('Hi Ada, Ada');
    await client.close(4001, 'done');
    expect(await journalOf(client.workspace, 6)).toEqual([
      'CONNECT 101 replay',
      'SEND 101 replay line 1 Who is there?',
      'MESSAGE 101 miss line 1 waits for another message nobody',
      'MESSAGE 101 replay line 1 I am Ada',
      'SEND 101 replay line 2 Hi Ada, Ada',
      'CLOSE 4001 listener closed by the client done',
    ]);
  });

  it('waits and then sends on a line with no dir, by JSONPath', async () => {
    const client = await play(
      { waitFor: '$.user.id', text: 'user {{$.user.id}}' },
      { waitFor: '$[?@.big == true]', text: 'a list' },
    );
    client.send('user.id', '{"user":{}}', '{"user":{"id":9007199254740993}}', '[{"big":false}]', '[{"big":true}]');
    expect(await client.take(2)).toEqual(['user 9007199254740993', 'a list']);
  });

  it('keeps what comes before a wait, and shows templates the message that ended it', async () => {
    const client = await play(
      out('first'),
      { ts: 300, waitFor: '^B', text: 'got {{request.ws.message}}' },
      { waitFor: '.', text: 'then {{request.ws.message}}' },
    );
    client.send('A', 'B1', 'C');
    expect(await client.take(3)).toEqual(['first', 'got B1', 'then C']);
  });

  it.each([
    ['a pattern with a filter', { text: '.*', filter: "{{request.ws.message.startsWith('OK_')}}" }, 'NO_1', 'OK_1'],
    ['JSON, by value', { text: '{"a":[1,2],"b":"x"}' }, '{"a":1,"b":"x"}', '{ "b": "x", "a": [1, 2] }'],
    ['text that is no valid pattern', { text: 'smile :)' }, 'smile', 'smile :)'],
    ['text that as a pattern would miss itself', { text: '1+1?' }, 'two', '1+1?'],
    ['literal text', { text: 'a.c', literal: true }, 'abc', 'a.c'],
    ['a template', { text: 'AUTH {{request.ws.state}}' }, 'AUTH x', 'AUTH initial'],
    ['JSONPath', { text: '$.ready' }, '{}', '{"ready":false}'],
    ['bytes', { text: '/wA=', binary: true }, Buffer.from([255]), Buffer.from([255, 0])],
  ])('waits on an in line for %s', async (_, line, wrong, right) => {
    const client = await play({ ts: 0, dir: 'in', ...line }, out('message {{request.ws.count}}'));
    client.send(wrong, right);
    expect(await client.next()).toBe('message 2');
  });

  it('skips a line whose condition is false, and tests the awaited message with one', async () => {
    const client = await play(
      out('Command?', { waitFor: '.*', condition: '{{request.ws.message.length > 0}}' }),
      out('never', { condition: "request.ws.message == 'other'", close: true }),
      out('state {{request.ws.state}}', { state: 'doing {{request.ws.message}}' }),
    );
    client.send('', 'run');
    expect(await client.take(2)).toEqual(['Command?', 'state doing run']);
  });

  it('keeps what a client sends as data inside JSON', async () => {
    const client = await play(
      { waitFor: '.', text: '{"n":{{randInt 7 7}},"said":"{{request.ws.message}}"}' },
      out({ again: '{{request.ws.message}}', n: '{{randInt 7 7}}' }),
    );
    const said = '"}, {{uuid}} \\ \n';
    client.send(said);
    expect((await client.take(2)).map((text) => JSON.parse(text))).toEqual([
      { n: 7, said },
      { again: said, n: 7 },
    ]);
  });

  it('sends binary frames, marks errors, and stays open after its last line', async () => {
    const client = await play(
      out('AQID', { binary: 'true' }),
      out('AQID', { binary: 'false' }),
      out('oops', { error: true }),
    );
    expect(await client.take(3)).toEqual([Buffer.from([1, 2, 3]), 'AQID', 'oops']);
    client.send('anyone?');
    expect((await journalOf(client.workspace, 5)).slice(3)).toEqual([
      'SEND 101 replay line 3 oops (error)',
      'MESSAGE 101 miss no line of the script is left to wait for it anyone?',
    ]);
    expect((await client.workspace.listRequests({ order: 'asc' })).data[1].ws.binary).toBe(true);
    expect((await client.workspace.ws.listConnections()).total).toBe(1);
  });

  it.each([
    [{ close: true }, 1000, ''],
    [{ close: 'true', code: 4004, reason: 'gone' }, 4004, 'gone'],
    [{ close: true, code: 1005 }, 1005, ''],
    [{ error: true, code: 1011 }, 1011, ''],
    [{ error: 'true', code: 1006 }, 1006, ''],
  ])('sends its text before it closes by %j', async (flags, code, reason) => {
    const client = await play(out('last', flags), out('too late'));
    expect(await client.closed).toEqual({ code, reason });
    expect(client.unread).toEqual(['last']);
  });

  it('sends nothing early', async () => {
    const before = performance.now();
    const client = await play(out('a'), out('b', { ts: 200 }), out('c', { ts: 100 }));
    expect(await client.take(3)).toEqual(['a', 'b', 'c']);
    expect(performance.now() - before).toBeGreaterThan(295);
  });

  it('loops, at its speed', async () => {
    const client = await server.open({ replay: [out('tick', { ts: 3_600_000 })], speed: 1_000_000, loop: true });
    expect(await client.take(5)).toEqual(Array(5).fill('tick'));
  });

  it('closes with 1008 when a wait times out', async () => {
    const client = await server.open({
      replay: [out('hello'), out('ready?', { waitFor: 'yes' })],
      wait_timeout_ms: 30,
    });
    expect(await client.closed).toEqual({
      code: 1008,
      reason: 'Timed out after 30 ms waiting for a message at line 2',
    });
  });

  it('closes with 1011 when a template fails, and serves the next client', async () => {
    const client = await play({ waitFor: '.', text: '{{randInt 1 request.ws.message}}' });
    client.send('x');
    expect((await client.closed).code).toBe(1011);
    expect(await (await connect(`${client.workspace.ws.url}/it`)).ask('1')).toBe('1');
  });

  it('gives each connection its own position and state', async () => {
    const first = await play(
      { waitFor: '.', text: 'one', state: '{{request.ws.message}}' },
      { waitFor: '.', text: 'two {{request.ws.state}}' },
    );
    const second = await connect(`${first.workspace.ws.url}/it`);
    expect([await first.ask('a'), await second.ask('b'), await second.ask('-'), await first.ask('-')]).toEqual([
      'one',
      'one',
      'two b',
      'two a',
    ]);
  });

  it("follows its workspace's clock and variables while it is open", async () => {
    const client = await play({ waitFor: '.', text: '{{vars.shop}} {{now+1h}}' });
    await client.workspace.setClock({ now: '2030-01-01T00:00:00Z', frozen: true });
    await client.workspace.updateWorkspace({ variables: { shop: 'Books' } });
    expect(await client.ask('go')).toMatch(/^Books 2030-01-01T01:00:00/);
  });

  it('plays more than the buffer holds to a client that reads', async () => {
    const client = await server.open({ replay: [out('x'.repeat(1 << 20))], loop: 40 });
    expect(await client.take(40)).toHaveLength(40);
  });
});

describe('the command', () => {
  it('plays a file as an editor saves it, at the path of its flag, with the same values under a seed', async () => {
    const text = `\ufeff${jsonl('// A comment', '', out('{{uuid}}'), '  # Another', out('{{uuid}}'), '').replaceAll('\n', '\r\n')}`;
    const args = [
      '--ws-port',
      '0',
      '--ws-replay-file',
      'play.jsonl',
      '--ws-path',
      '/live',
      '--seed',
      '3',
      '--no-admin',
    ];
    const { urls } = await serve(args, { files: { 'play.jsonl': Buffer.from(text, 'utf16le') } });
    const [first, second] = [
      await (await connect(`${urls.ws}/live`)).take(2),
      await (await connect(`${urls.ws}/live`)).take(2),
    ];
    expect(first).toEqual(second);
    expect(first[0]).not.toBe(first[1]);
    expect(urls.admin).toBeUndefined();
    const { status, text: problem } = await refusalOf(`${urls.ws}/lives`);
    expect([status, JSON.parse(problem).near_misses[0].path]).toEqual([404, '/live']);
  });

  it('takes every setting from its variable, and reloads an edited file', async () => {
    const env = {
      MOCKFORGE_WS_ENABLED: 'true',
      MOCKFORGE_WS_PORT: '0',
      MOCKFORGE_WS_BIND: '127.0.0.2',
      MOCKFORGE_WS_REPLAY_FILE: 'play.jsonl',
      MOCKFORGE_WS_PATH: '/env',
      MOCKFORGE_WS_MAX_CONNECTIONS: '100',
      MOCKFORGE_WS_CONNECTION_TIMEOUT: '150',
      MOCKFORGE_RESPONSE_TEMPLATE_EXPAND: 'false',
    };
    const server = await serve(['--watch'], { env, files: { 'play.jsonl': jsonl(out('{{uuid}}')) } });
    expect(server.urls.ws).toMatch(/^ws:\/\/127\.0\.0\.2:/);
    const client = await connect(`${server.urls.ws}/env`);
    expect(await client.closed).toEqual({ code: 1001, reason: 'Idle for 150 ms (websocket.connection_timeout_ms)' });
    expect(client.unread).toEqual(['{{uuid}}']);

    writeFileSync(`${server.cwd}/play.jsonl`, jsonl(out('edited')));
    await server.waitForLog(({ event }) => event === 'reloaded');
    expect(await (await connect(`${server.urls.ws}/env`)).next()).toBe('edited');
    await server.waitForLog(({ msg }) => msg === 'WebSocket connection');
    expect(server.logs().filter(({ level }) => level !== 'info')).toEqual([]);
  });

  it('opens no WebSocket port unless asked, and says so to whoever adds an endpoint', async () => {
    const { urls, admin } = await serve([], { env: { MOCKFORGE_WS_ENABLED: 'false', MOCKFORGE_WS_PORT: '0' } });
    expect(urls.ws).toBeUndefined();
    expect((await admin('POST /api/ws/endpoints', { json: { path: '/a' } })).headers['x-mockforge-warning']).toContain(
      '--ws-port',
    );
  });
});
