import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { embedded, split } from '../support/deployment.js';
import { BLOG } from './documents.js';

const CONFIG = {
  vbr: {
    enabled: true,
    openapi_spec: 'api.json',
    seed_file: 'seed.yaml',
    entities: [
      { name: 'sessions', ttl_seconds: 3600, aging_enabled: true },
      { name: 'orders', auto_generation: { id: 'pattern:ORD-{increment:06}' } },
    ],
    snapshots: { directory: 'saved', max_snapshots: 3 },
  },
};
const SEED = 'posts:\n  - { user_id: 1, title: First }\nusers:\n  - { id: 1, name: Ada }\n';

describe.each([
  ['embedded', embedded],
  ['split', split],
])('/vbr-api, %s', (_, start) => {
  let deployment;
  beforeAll(async () => {
    deployment = await start({ files: { 'mockforge.yaml': CONFIG, 'api.json': BLOG, 'seed.yaml': SEED } });
  });

  /** A workspace of its own. Its requests go to each replica in turn. */
  async function fresh(change = {}) {
    const client = await deployment.client.createWorkspace(change);
    let turn = 0;
    const call = (line, json?, options = {}) =>
      deployment.replicas[turn++ % 2].mock(line.replace(' ', ' /vbr-api'), {
        json,
        workspace: client.workspace,
        ...options,
      });
    const ids = async (path) => (await call(`GET ${path}`)).json.data.map(({ id }) => id);
    return Object.assign(call, { client, ids });
  }

  it('creates, lists, changes and deletes', async () => {
    const call = await fresh();
    const made = await call('POST /posts', { title: 'Second', user_id: '1', tags: ['x'] });
    expect([made.status, made.json]).toEqual([201, { id: 2, title: 'Second', user_id: 1, tags: ['x'] }]);
    expect((await call('PUT /posts/2', { title: 'Zed' })).json).toEqual({ ...made.json, title: 'Zed' });
    expect((await call('GET /posts?sort=title&order=desc&limit=1&offset=1&user_id=1')).json).toEqual({
      data: [{ id: 1, user_id: 1, title: 'First' }],
      total: 2,
      limit: 1,
      offset: 1,
    });
    expect([
      (await call('DELETE /posts/1')).status,
      await call.ids('/users/1/posts'),
      await call.ids('/posts/2/user'),
    ]).toEqual([204, [2], [1]]);
  });

  it.each([
    ['GET /users/9', undefined, 404, 'No row of users has the id "9"'],
    ['GET /usres', undefined, 404, 'Did you mean users?'],
    ['GET /users/1/cars', undefined, 404, 'no relationship "cars"'],
    ['GET /users?limit=many', undefined, 400, 'limit must be a whole number'],
    ['POST /users', { id: 1 }, 409, 'has the id 1 already'],
    ['POST /users', { age: 'old' }, 400, 'age must be integer'],
    ['POST /orders', { id: {} }, 400, 'id must be a whole number, or a text'],
    ['POST /users', [1], 400, 'must be a JSON object'],
    ['PUT /users/1', { id: 2 }, 400, 'identifies the row'],
    ['POST /posts', { user_id: 9 }, 422, 'no row of users has that id'],
    ['DELETE /users/1', undefined, 409, '1 row of posts'],
    ['DELETE /users', undefined, 405, 'GET, POST'],
    ['POST /snapshots', { name: '../x' }, 400, "snapshot's name"],
    ['POST /snapshots/..%2Fx/restore', undefined, 404, 'no snapshot'],
  ])('refuses %s %j', async (line, body, status, detail) => {
    const { json } = await deployment.replicas[0].mock(line.replace(' ', ' /vbr-api'), { json: body });
    expect(json).toMatchObject({ status, detail: expect.stringContaining(detail) });
  });

  it('links, unlinks, cascades on request, and resets', async () => {
    const call = await fresh();
    await call('POST /users/1/roles', { name: 'made and linked' });
    for (const line of ['POST /roles', 'POST /roles', 'PUT /users/1/roles/2', 'DELETE /roles/1/users/1'])
      await call(line, {});
    await call('POST /users/1/roles', { role_id: 3 });
    expect([await call.ids('/users/1/roles'), await call.ids('/roles/2/users')]).toEqual([[2, 3], [1]]);
    await call('POST /reset/roles');
    expect([await call.ids('/user_role'), (await call('POST /roles', {})).json.id, await call.ids('/posts')]).toEqual([
      [],
      1,
      [1],
    ]);
    await call('DELETE /users/1?cascade=true');
    expect(await call.ids('/posts')).toEqual([]);
    expect([
      (await call('POST /reset')).status,
      await call.ids('/roles'),
      (await deployment.client.vbr.list('users')).total,
    ]).toEqual([204, [], 1]);
  });

  it('gives 200 parallel creates 200 ids', async () => {
    const call = await fresh();
    const made = await Promise.all(Array.from({ length: 200 }, () => call('POST /orders', {})));
    expect(made.map(({ json }) => json.id).sort()).toEqual(
      made.map((_, at) => `ORD-${String(at + 1).padStart(6, '0')}`),
    );
  });

  it("expires rows by the workspace's own clock", async () => {
    const [call, other] = [await fresh(), await fresh()];
    const [{ json }] = [await call('POST /sessions', {}), await other('POST /sessions', {})];
    await call.client.setClock({ advance_ms: 3_500_000 });
    expect(await call.ids('/sessions')).toEqual([json.id]);
    await call.client.setClock({ advance_ms: 100_000 });
    expect([(await call(`GET /sessions/${json.id}`)).status, (await other.ids('/sessions')).length]).toEqual([404, 1]);
  });

  it('saves, shows, restores and deletes a snapshot, counters included, and starts a workspace from one', async () => {
    const call = await fresh();
    await call('POST /posts', { title: 'Saved' });
    const made = await call('POST /snapshots', { name: 'two', description: 'Two posts' });
    expect([made.status, (await call('GET /snapshots/two')).json]).toMatchObject([
      201,
      { description: 'Two posts', entities: { posts: 2, users: 1 } },
    ]);
    expect((await call('POST /snapshots', { name: 'two' })).status).toBe(409);
    for (const line of ['POST /posts', 'POST /posts', 'POST /roles', 'DELETE /posts/1', 'POST /snapshots/two/restore'])
      await call(line, {});
    expect([await call.ids('/posts'), await call.ids('/roles'), (await call('POST /posts', {})).json.id]).toEqual([
      [1, 2],
      [],
      3,
    ]);
    expect(await (await fresh({ snapshot: 'two' })).ids('/posts')).toEqual([1, 2]);
    expect((await call('DELETE /snapshots/two')).status).toBe(204);
    await expect(fresh({ name: 'late', snapshot: 'two' })).rejects.toThrow('There is no snapshot "two"');
    await expect(deployment.client.in('late').getWorkspace()).rejects.toThrow('does not exist');
  });

  it('keeps max_snapshots, and names the record of a damaged one without changing anything', async () => {
    const call = await fresh();
    for (const name of ['d', 'c', 'b', 'a']) await call('POST /snapshots', { name });
    expect((await call('GET /snapshots')).json.data.map(({ name }) => name)).toEqual(['c', 'b', 'a']);
    const file = path.join(deployment.cwd, 'saved/a.snapshot.jsonl');
    const text = readFileSync(file, 'utf8');
    await call('POST /roles', {});
    for (const [damaged, detail] of [
      [text.replace('"First"', '"Fir'), /a\.snapshot\.jsonl:\d: The record "1" of posts is not valid JSON/],
      [text.replace(/.*"entity":"users".*\n/, ''), /should have 1 records of users, and has 0/],
      [text.replace('"version":1', '"version":2'), /Upgrade MockForge/],
    ]) {
      writeFileSync(file, damaged);
      expect((await call('POST /snapshots/a/restore')).json).toMatchObject({
        code: 'damaged_snapshot',
        detail: expect.stringMatching(detail),
      });
    }
    expect(await call.ids('/roles')).toEqual([1]);
    writeFileSync(file, `\ufeff${text.replaceAll('\n', '\r\n\r\n')}`, 'utf16le');
    expect([(await call('POST /snapshots/a/restore')).json.rows, (await call('GET /snapshots/a')).json.fault]).toEqual([
      2,
      undefined,
    ]);
  });

  it('gives a new workspace of an old name none of its rows', async () => {
    const first = await fresh({ name: 'again' });
    await first('POST /posts', {});
    await first.client.deleteWorkspace();
    expect(await (await fresh({ name: 'again' })).ids('/posts')).toEqual([1]);
  });

  it('finds no row among an empty list of values', async () => {
    const { vbr } = (await fresh()).client;
    const query = { where: { id: [] } };
    expect([await vbr.list('users', query), await vbr.related('users', 1, 'posts', query)]).toMatchObject([
      { data: [], total: 0 },
      { data: [], total: 0 },
    ]);
  });

  it('serves the same rows through the admin API', async () => {
    const {
      client: { vbr },
      ids,
    } = await fresh();
    const [big, odd] = [2n ** 60n + 1n, `a/b ${'c'.repeat(300)}`];
    await vbr.create('users', { id: big, limit: 5 });
    await vbr.create('orders', { id: odd });
    await vbr.link('users', big, 'posts', 1);
    expect([
      (await vbr.list('users', { where: { limit: 5 } })).data[0].id,
      (await vbr.get('posts', 1)).user_id,
      (await vbr.get('orders', odd)).id,
    ]).toEqual([big, big, odd]);
    const wiped = await deployment.admin.admin('POST /api/vbr/seed?replace=true', { body: '\n' });
    expect([wiped.status, wiped.json.detail]).toEqual([400, expect.stringContaining('is empty')]);
    expect((await vbr.generate(4, { replace: true })).seeded).toMatchObject({ users: 4, posts: 4, orders: 4 });
    for (const { user_id: id } of (await vbr.list('posts')).data) expect(await ids('/users')).toContain(id);
  });
});
