import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { split } from '../support/deployment.js';
import { folderWith, ROOT, run, serve } from '../support/server.js';
import { BLOG, string } from './documents.js';

const FLAGS = ['--spec', 'api.json', '--vbr-enabled'];
const project = (files = {}) => folderWith({ 'api.json': BLOG, ...files });

/** 200 writers create users until `end` has been called, which happens amid their writes. Gives what was acknowledged. */
async function writeUntil(servers, end) {
  const acknowledged = new Map();
  let ended;
  const writer = async (_, at) => {
    for (let turn = 0; !ended; turn++) {
      const name = `${at}-${turn}`;
      const answer = await servers[at % servers.length].mock('POST /users', { json: { name } }).catch(() => undefined);
      if (answer?.status !== 201) return;
      acknowledged.set(name, answer.json.id);
      if (acknowledged.size >= 500) ended ??= end();
    }
  };
  await Promise.all(Array.from({ length: 200 }, writer));
  await ended;
  expect(new Set(acknowledged.values()).size).toBeGreaterThanOrEqual(Math.max(500, acknowledged.size));
  return acknowledged;
}

async function expectAll(acknowledged, server) {
  const stored = new Map(
    (await server.mock('GET /vbr-api/users?limit=100000')).json.data.map(({ name, id }) => [name, id]),
  );
  expect([...acknowledged].filter(([name, id]) => stored.get(name) !== id)).toEqual([]);
  expect((await server.mock('POST /users', { json: { name: 'next' } })).json.id).toBeGreaterThan(
    Math.max(...stored.values()),
  );
}

describe('rows', () => {
  it.each(['sqlite', 'json'])('that %s has acknowledged survive kill -9 under 200 writers', async (backend) => {
    const start = (cwd) => serve([...FLAGS, '--vbr-backend', backend, '--vbr-storage-path', 'rows'], { cwd });
    const first = await start(project());
    await expectAll(await writeUntil([first], () => first.stop('SIGKILL')), await start(first.cwd));
    expect(readdirSync(path.join(first.cwd, 'rows'))).not.toContain('.gitignore');
  });

  it('that Redis has acknowledged survive kill -9 of it, and management demands the token', async () => {
    const env = { MOCKFORGE_VBR_PROTECT_MANAGEMENT: 'true', MOCKFORGE_ADMIN_TOKEN: 'open-sesame' };
    const { redis, replicas, admin } = await split({
      files: { 'api.json': BLOG },
      args: FLAGS,
      env,
      redisOptions: { appendOnly: true },
    });
    const statusOf = async (line, token?) =>
      (await replicas[0].mock(line, { headers: token && { authorization: `Bearer ${token}` } })).status;
    expect([
      await statusOf('POST /vbr-api/reset'),
      await statusOf('GET /vbr-api/snapshots', 'guess'),
      await statusOf('POST /vbr-api/reset?entity=users', 'open-sesame'),
      await statusOf('POST /vbr-api/reset', 'open-sesame'),
    ]).toEqual([401, 401, 400, 204]);
    await admin.stop('SIGKILL');
    const acknowledged = await writeUntil(replicas, () => redis.kill());
    expect([await statusOf('GET /users'), await statusOf('POST /login')]).toEqual([503, 200]);
    await redis.restart({ keepData: true });
    await vi.waitFor(async () => expect(await statusOf('GET /users')).toBe(200), { timeout: 10_000 });
    await expectAll(acknowledged, replicas[0]);
  });

  it('are shared by replicas on one SQLite file', async () => {
    const { replicas, cwd } = await split({
      files: { 'api.json': BLOG },
      args: FLAGS,
      env: { MOCKFORGE_VBR_SHARED_VOLUME: 'true' },
    });
    await expectAll(await writeUntil(replicas, () => replicas[1].stop('SIGKILL')), replicas[0]);
    expect(existsSync(path.join(cwd, '.mockforge/vbr.db'))).toBe(true);
  });

  it('outlast a change of the document, and the seed file does not load over them', async () => {
    const cwd = project({ 'seed.json': { roles: [{ name: 'seeded' }] } });
    const server = await serve([...FLAGS, '--vbr-seed-file', 'seed.json', '--watch'], { cwd });
    await server.mock('POST /posts', { json: { title: 'Kept' } });
    const changed = structuredClone(BLOG);
    changed.components.schemas.Post = { properties: { id: { type: 'integer' }, slug: string }, required: ['slug'] };
    writeFileSync(path.join(cwd, 'api.json'), JSON.stringify(changed));
    await server.waitForLog(({ event }) => event === 'reloaded');
    expect((await server.mock('GET /posts/1')).json).toEqual({ id: 1, title: 'Kept', slug: expect.any(String) });
    await server.stop('SIGTERM');
    const again = await serve([...FLAGS, '--vbr-seed-file', 'seed.json'], { cwd });
    expect([(await again.mock('GET /vbr-api/posts/1')).json, (await again.mock('GET /roles')).json.length]).toEqual([
      { id: 1, title: 'Kept' },
      1,
    ]);
  });

  it('are not kept for a workspace whose import is refused', async () => {
    const { mock, admin, cwd } = await serve([...FLAGS, '--vbr-backend', 'json', '--vbr-storage-path', 'rows.json'], {
      cwd: project(),
    });
    await mock('POST /users', { json: { name: 'Ada' } });
    const stubs = [{ path: '/a', condition: '(', response: {} }];
    const json = { format: 'mockforge-workspace', version: 1, name: 'refused', stubs };
    expect((await admin('POST /api/workspaces/import', { json })).status).toBe(400);
    expect(readFileSync(path.join(cwd, 'rows.json'), 'utf8').match(/Ada/g)).toHaveLength(1);
  });

  it('leave nothing on disk under --ephemeral, and get the same ids under one seed', async () => {
    const servers = await Promise.all(
      [1, 2].map(() => serve([...FLAGS, '--ephemeral', '--seed', '3'], { cwd: project() })),
    );
    const made = await Promise.all(servers.map(async ({ mock }) => (await mock('POST /sessions', { json: {} })).json));
    expect((await servers[0].mock('POST /vbr-api/snapshots', { json: { name: 'a' } })).json.rows).toBe(1);
    expect([made[0], readdirSync(servers[0].cwd)]).toEqual([made[1], ['api.json']]);
  });
});

describe('mockforge vbr', () => {
  const SEED = { posts: [{ user_id: 2, title: 'First' }], users: [{ name: 'Ada' }, { id: 2, name: 'Bo' }] };

  it("works on a running server's data directory, with none of its flags", async () => {
    const server = await serve(FLAGS, {
      cwd: project({ 'seed.json': Buffer.from(`\ufeff${JSON.stringify(SEED)}`, 'utf16le') }),
    });
    const vbr = async (line) => (await run(['vbr', ...line.split(' ')], { cwd: server.cwd })).stdout.trim();
    const users = async () => (await server.mock('GET /users')).json.data.map(({ id }) => id);
    expect([await vbr('seed --file seed.json'), await users()]).toEqual(['Seeded 1 posts, 2 users.', [3, 2]]);
    expect(await vbr('snapshot create --name demo --description Demo')).toMatch(/^Saved demo: /);
    expect([
      await vbr(`seed --rows 2 --entity users --replace --admin-url ${server.urls.admin}`),
      await users(),
    ]).toEqual(['Seeded 2 users.', [1, 2]]);
    await vbr('snapshot restore --name demo');
    const [inspected, listed, shown] = await Promise.all(
      ['inspect', 'snapshot list', 'snapshot show --name demo --json'].map(vbr),
    );
    expect([await users(), JSON.parse(shown).rows]).toEqual([[3, 2], 3]);
    expect(inspected).toMatch(
      /users +2 rows +key id \(increment\).*users +one to many +posts +by user_id.*POST +\/login +login names an action/s,
    );
    expect(listed).toMatch(/demo .* 3 +Demo/);
    await Promise.all([vbr('reset'), vbr('snapshot delete --name demo')]);
    expect([await users(), (await server.mock('GET /vbr-api/snapshots')).json.total]).toEqual([[], 0]);
  }, 90_000);

  it('changes nothing on a server when its config cannot be read', async () => {
    const { mock, urls } = await serve([...FLAGS, '--ephemeral'], { cwd: project() });
    await mock('POST /users', { json: { name: 'Ada' } });
    const { status, stderr } = await run(['vbr', 'reset', '--admin-url', urls.admin, '--config', 'absent.yaml']);
    expect([status, stderr]).toEqual([1, expect.stringContaining('absent.yaml')]);
    expect((await mock('GET /vbr-api/users')).json.total).toBe(1);
  });

  it('names each bad record of a seed file, and stores none', async () => {
    const seed = 'users:\n  - { id: 1 }\n  - { id: 1 }\n  - { age: old }\nposts:\n  - { user_id: 7 }\ncars: []\n';
    const cwd = project({ 'seed.yaml': seed });
    const results = await Promise.all([
      run(['vbr', 'seed', '--spec', 'api.json', '--file', 'seed.yaml'], { cwd }),
      run(['validate', ...FLAGS, '--vbr-seed-file', 'seed.yaml'], { cwd }),
    ]);
    for (const { status, stderr } of results) {
      expect(status).toBe(1);
      for (const fault of [
        'seed.yaml:3:5: users[1]: It has the same key as users[0]',
        'seed.yaml:4:5: users[2]: age must be integer',
        'seed.yaml:6:5: posts[0]: user_id is 7',
        'seed.yaml:7:1: There is no entity "cars"',
      ])
        expect(stderr).toContain(fault);
    }
    expect(existsSync(path.join(cwd, '.mockforge'))).toBe(false);
  });

  it.each([
    ['vbr seed', 2, 'give --file or --rows'],
    ['vbr reset', 1, 'Give --spec api.yaml'],
    ['vbr reset --spec api.json --vbr-backend memory', 1, '--admin-url'],
    ['validate --vbr-enabled --vbr-backend redis', 1, 'needs Redis'],
    [
      'validate --vbr-enabled --vbr-backend json --role admin --redis-url redis://127.0.0.1:1',
      1,
      'each replica would have rows of its own',
    ],
  ])('refuses %s', async (line, status, message) => {
    expect(await run(line.split(' '), { cwd: project() })).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  });
});

it('is exported for use from code', async () => {
  const { VbrEngine } = await import(path.join(ROOT, 'dist/index.js'));
  const cwd = project({ 'seed.json': { posts: [{ user_id: 1, title: 'First' }] } });
  const config = {
    storage_path: path.join(cwd, 'rows.db'),
    entities: [{ name: 'customers', auto_generation: { id: 'realistic:cus:14' } }],
  };
  const { engine, result } = await VbrEngine.fromOpenApiFile(config, path.join(cwd, 'api.json'));
  expect(result.entities.map(({ name }) => name)).toContain('users');
  await engine.seedEntity('users', [{ name: 'Ada' }]);
  await engine.seedFromFile(path.join(cwd, 'seed.json'));
  const customer = await engine.create('customers', {});
  await engine.clearEntity('users');
  expect(await engine.get('posts', 1)).toEqual({ id: 1, user_id: null, title: 'First' });
  await engine.close();
  const plain = await VbrEngine.create(config);
  expect(await plain.get('customers', customer.id)).toEqual({ id: expect.stringMatching(/^cus_/) });
  await plain.reset();
  expect((await plain.list('customers')).total).toBe(0);
  await plain.close();
});
