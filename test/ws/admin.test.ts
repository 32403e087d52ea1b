import { existsSync } from 'node:fs';
import { MockForgeClient } from '@mockforge/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { hasRedis, startRedis } from '../support/redis.js';
import { afterwards, folderWith, serve } from '../support/server.js';
import { connect, refusalOf } from '../support/socket.js';
import { realServer } from './support.js';

const FILES = {
  'mockforge.yaml':
    'websocket: { replay_file: main.jsonl }\nfiles: { root: scripts }\noutbound: { allow: [127.0.0.1] }',
  'main.jsonl': '{"text":"from the file"}',
  'scripts/api.jsonl': '{"text":"from files.root"}',
};

async function embedded(files = FILES) {
  const cwd = folderWith(files);
  const startAdmin = () => serve(['--ws-port', '0'], { cwd });
  const admin = await startAdmin();
  return { admin, replicas: [admin, admin], startAdmin };
}

/** The replicas have a folder of their own, so all that they serve has come through Redis. */
async function split(files = FILES) {
  const redis = await startRedis();
  afterwards(() => redis.stop());
  const cwd = folderWith(files);
  const startAdmin = () => serve(['--role', 'admin', '--redis-url', redis.url], { cwd });
  const startReplica = () => serve(['--role', 'ws', '--ws-port', '0', '--redis-url', redis.url]);
  const [admin, ...replicas] = await Promise.all([startAdmin(), startReplica(), startReplica()]);
  return { redis, admin, replicas, startAdmin };
}

describe.each([['embedded', embedded], ...(hasRedis ? [['split', split]] : [])])('/api/ws, %s', (_, start) => {
  let deployment, root;
  beforeAll(async () => {
    deployment = await start();
    root = new MockForgeClient({ adminUrl: deployment.admin.urls.admin });
  });
  const urlsOf = ({ workspace }, path) =>
    deployment.replicas.map(({ urls }) => `${urls.ws}/__mockforge/w/${workspace}${path}`);
  const connectAll = (workspace, path) => Promise.all(urlsOf(workspace, path).map((url) => connect(url)));
  const firstMessages = async (workspace, path) =>
    Promise.all((await connectAll(workspace, path)).map((client) => client.next()));

  it("serves an endpoint the moment it is written, over the file's and in its workspace alone", async () => {
    const [mine, other] = [await root.createWorkspace(), await root.createWorkspace()];
    const { id } = await mine.ws.createEndpoint({ path: '/ws', replay: '{"text":"first"}' });
    expect([await firstMessages(mine, '/ws'), await firstMessages(other, '/ws')]).toEqual([
      ['first', 'first'],
      ['from the file', 'from the file'],
    ]);
    await mine.ws.replaceEndpoint(id, { ...(await mine.ws.getEndpoint(id)), replay: [{ text: 'second' }] });
    expect(await firstMessages(mine, '/ws')).toEqual(['second', 'second']);
    expect((await mine.listRoutes()).data).toMatchObject([
      { protocol: 'ws', id, source: 'api' },
      { path: '/ws', source: 'file' },
    ]);
    const overview = await deployment.admin.admin('GET /api/ws', { workspace: mine.workspace });
    expect(overview.json).toMatchObject({
      connections: 4,
      endpoints: [{ id, mode: 'replay', timing: 'offset' }, { id: 'main' }],
    });
    await mine.ws.deleteEndpoint(id);
    expect(await firstMessages(mine, '/ws')).toEqual(['from the file', 'from the file']);
    await expect(mine.ws.getEndpoint(id)).rejects.toMatchObject({ problem: { status: 404 } });
  });

  it.each([
    [{ replay: [{ text: 'a' }, { waitFor: '(' }] }, '/replay/1/waitFor'],
    [{ replay: '{"text":"a"}\n{"txt":"b"}' }, '/replay, its line:2:2'],
    [{ rules: [{ close: 999 }] }, '/rules/0/close'],
    [{ replay_file: '../main.jsonl' }, '/replay_file'],
    [{ upstream_url: 'ws://127.0.0.1:1', record_file: 'out.jsonl' }, '/record_file'],
    [{ replay: [{ text: "{{fs.readFile '/etc/hostname'}}", condition: 'nonsense' }] }, '/replay/0/condition'],
  ])('refuses %j and changes nothing', async (endpoint, place) => {
    const workspace = await root.createWorkspace();
    const { status, json } = await deployment.admin.admin('POST /api/ws/endpoints', {
      json: { path: '/a', ...endpoint },
      workspace: workspace.workspace,
    });
    expect([status, json.errors.map(({ path }) => path), (await workspace.ws.listEndpoints()).total]).toEqual([
      400,
      [place],
      0,
    ]);
  });

  it('exports endpoints with their scripts, and resets them', async () => {
    const [source, copy] = [await root.createWorkspace(), await root.createWorkspace()];
    await source.ws.createEndpoint({ id: 'one', path: '/a', replay_file: 'api.jsonl' });
    await expect(source.ws.createEndpoint({ id: 'one', path: '/b' })).rejects.toMatchObject({
      problem: { status: 409 },
    });
    await copy.importWorkspace(await source.exportWorkspace());
    expect((await copy.ws.listEndpoints()).data).toEqual([
      { id: 'one', path: '/a', replay: FILES['scripts/api.jsonl'] },
    ]);
    await source.reset();
    expect(await firstMessages(copy, '/a')).toEqual(['from files.root', 'from files.root']);
    for (const url of urlsOf(source, '/a')) expect((await refusalOf(url)).status).toBe(404);
  });

  it('lists, sends to and closes connections wherever they are', async () => {
    const [workspace, other] = [await root.createWorkspace(), await root.createWorkspace()];
    await workspace.ws.createEndpoint({
      id: 'rooms',
      path: '/rooms/{room}',
      rules: [{ set_state: '{{request.ws.message}}', reply: '{{request.ws.id}}' }],
    });
    const [ada, bob] = await connectAll(workspace, '/rooms/a');
    const [, eve] = await connectAll(workspace, '/rooms/b');
    const [adaId, bobId] = [await ada.ask('ada'), await bob.ask('bob')];
    expect(await workspace.ws.listConnections({ limit: 3 })).toMatchObject({ total: 4, data: { length: 3 } });
    expect((await workspace.ws.listConnections({ state: 'bob' })).data).toEqual([
      await workspace.ws.getConnection(bobId),
    ]);
    expect(await workspace.ws.getConnection(adaId)).toMatchObject({
      endpoint: 'rooms',
      path: '/rooms/a',
      state: 'ada',
      messages_received: 1,
      messages_sent: 1,
    });

    await workspace.ws.send(bobId, Buffer.from([1, 255]));
    expect([
      await workspace.ws.broadcast({ big: 9007199254740993n }, { path: '/rooms/a' }),
      await workspace.ws.broadcast('{{uuid}}'),
    ]).toEqual([2, 4]);
    const both = ['{"big":9007199254740993}', '{{uuid}}'];
    expect([await ada.take(2), await bob.take(3), await eve.next()]).toEqual([
      both,
      [Buffer.from([1, 255]), ...both],
      '{{uuid}}',
    ]);

    await expect(other.ws.send(adaId, 'not yours')).rejects.toMatchObject({ problem: { status: 404 } });
    await workspace.ws.close(adaId, { code: 4003, reason: 'kicked' });
    expect(await ada.closed).toEqual({ code: 4003, reason: 'kicked' });
    await expect(workspace.ws.close(adaId)).rejects.toMatchObject({ problem: { status: 404 } });
    expect([await workspace.ws.closeAll({ code: 1006 }), (await eve.closed).code]).toEqual([3, 1006]);
  });

  it("carries a rule's broadcast to every replica, and verifies what clients sent", async () => {
    const workspace = await root.createWorkspace();
    await workspace.ws.createEndpoint({ path: '/chat', rules: [{ broadcast: '{{request.ws.message}}' }] });
    const [ada, bob] = await connectAll(workspace, '/chat');
    ada.send('{"say":"one"}');
    expect([await ada.next(), await bob.next()]).toEqual(['{"say":"one"}', '{"say":"one"}']);
    bob.send('{"say":"two"}');
    expect([await ada.next(), await bob.next()]).toEqual(['{"say":"two"}', '{"say":"two"}']);
    await workspace.expectRequests({ protocol: 'ws', method: 'CONNECT', path: '/chat', count: 2 });
    await workspace.expectRequests({ protocol: 'ws', match: { body: { say: 'one' } }, count: 1 });
    await workspace.expectRequests({ method: 'SEND', count: 4 });
    const [{ ws }] = (await workspace.listRequests()).data;
    expect((await workspace.listRequests({ connection: ws.connection })).total).toBe(4);
  });

  it('closes the connections of a workspace that ends, and shows its successor none of them', async () => {
    const workspace = await root.createWorkspace({ name: 'brief' });
    const clients = await connectAll(workspace, '/ws');
    await workspace.deleteWorkspace();
    await root.createWorkspace({ name: 'brief' });
    for (const client of clients)
      expect(await client.closed).toEqual({ code: 1001, reason: 'The workspace has ended' });
    expect([(await workspace.listRequests()).total, (await workspace.ws.listConnections()).total]).toEqual([0, 0]);
  });
});

it('keeps endpoints and recordings through kill -9', async () => {
  const real = await realServer((peer) => peer.close(4000));
  const { admin, startAdmin } = await embedded();
  await admin.admin('POST /api/ws/endpoints', { json: { path: '/rec', mode: 'record', upstream_url: real.url } });
  await (
    await connect(`${admin.urls.ws}/rec`)
  ).closed;
  await expect.poll(async () => (await admin.admin('GET /api/ws/recordings')).json.total).toBe(1);
  await admin.stop();
  const again = await startAdmin();
  expect((await again.admin('GET /api/ws/recordings')).json.total).toBe(1);
  expect((await (await connect(`${again.urls.ws}/rec`)).closed).code).toBe(4000);
});

it.runIf(hasRedis)(
  'keeps connections, and their recordings, while the rest of a deployment fails',
  { timeout: 90_000 },
  async () => {
    const real = await realServer((peer) => peer.socket.on('message', (data) => peer.send(`re: ${data}`)));
    const config = { websocket: { upstream_url: real.url, record_file: 'talk.jsonl' } };
    const { redis, admin, replicas, startAdmin } = await split({ 'mockforge.yaml': config });
    const [lasting] = await Promise.all(replicas.map(({ urls }) => connect(`${urls.ws}/ws`)));
    await replicas[1].stop();
    expect((await admin.admin('GET /api/ws/connections')).json.total).toBe(1);

    await admin.stop();
    const brief = await connect(`${replicas[0].urls.ws}/ws`);
    expect(await brief.ask('no admin')).toBe('re: no admin');
    await brief.close();
    const again = await startAdmin();
    await expect
      .poll(async () => (await again.admin('GET /api/ws/recordings')).json.total, { timeout: 20_000 })
      .toBe(1);
    expect(existsSync(`${again.cwd}/talk.jsonl`)).toBe(true);

    await redis.kill();
    expect(await lasting.ask('no Redis')).toBe('re: no Redis');
    await redis.restart();
    const reach = async () =>
      (await again.admin('POST /api/ws/broadcast', { json: { text: 'back' } })).json.connections;
    await expect.poll(reach, { timeout: 20_000 }).toBe(1);
    expect(await lasting.next()).toBe('back');
  },
);

it.runIf(hasRedis)('echoes at /ws on a replica whose admin has no WebSocket settings', async () => {
  const { replicas } = await split({});
  expect(await (await connect(`${replicas[0].urls.ws}/ws`)).ask('hello')).toBe('hello');
});
