import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { clientOf, split } from '../support/deployment.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { afterwards, callerOf, freePort, launch, ROOT, serve } from '../support/server.js';

const config = (text) => `routes: [{ path: /file, response: { body: ${text} } }]`;
const files = { 'mockforge.yaml': config('file') };
const stub = (path, others = {}) => ({ path, response: { body: path }, ...others });
const eventually = (read) => expect.poll(read, { timeout: 15_000, interval: 25 });
const statusesAt = (replicas, path) =>
  Promise.all(replicas.map(async ({ mock }) => (await mock(`GET ${path}`)).status));

describe.runIf(hasRedis)('split mode', { timeout: 60_000 }, () => {
  it('goes on without a killed replica, and a new one serves everything at once', async () => {
    const {
      client,
      replicas: [dead, living],
      startReplica,
    } = await split({ files });
    await dead.stop();
    await client.createStub(stub('/after'));
    expect((await client.getStatus()).replicas).toHaveLength(1);
    expect(await statusesAt([living, await startReplica()], '/after')).toEqual([200, 200]);
  });

  it('never lets a replica that was paused past its lease serve what is outdated', async () => {
    const {
      client,
      replicas: [paused],
    } = await split({ files });
    paused.child.kill('SIGSTOP');
    await client.createStub(stub('/during'));
    const answer = paused.mock('GET /during');
    paused.child.kill('SIGCONT');
    expect((await answer).status).toBe(200);
  });

  it('keeps the journal of a replica that stops in good order', async () => {
    const {
      client,
      replicas: [leaving],
    } = await split({ files });
    await leaving.mock('GET /file');
    expect(await leaving.stop('SIGTERM')).toBe(0);
    expect([(await client.verify({})).count, (await client.getStatus()).replicas.length]).toEqual([1, 1]);
  });

  it('keeps serving, counting and taking in replicas while the admin is dead', async () => {
    const { client, admin, replicas, startAdmin, startReplica } = await split({ files });
    await client.createStub(stub('/twice', { times: 2 }));
    await admin.stop();
    replicas.push(await startReplica());
    expect((await statusesAt(replicas, '/twice')).sort()).toEqual([200, 200, 404]);

    const again = clientOf(await startAdmin());
    await again.createStub(stub('/new'));
    expect([await statusesAt(replicas, '/new'), await statusesAt(replicas, '/twice')]).toEqual([
      [200, 200, 200],
      [404, 404, 404],
    ]);
    expect((await again.verify({ path: '/twice' })).count).toBe(6);
  });

  it.each([true, false])('outlives Redis, which keeps its data: %s', async (keepData) => {
    const { client, admin, redis, replicas } = await split({ files, redisOptions: { appendOnly: true } });
    await client.createStub(stub('/plain'));
    await client.createStub(stub('/counted', { times: 2 }));
    expect(await statusesAt(replicas, '/counted')).toEqual([200, 200]);
    await client.verify({});

    await redis.kill();
    await eventually(async () => (await admin.admin('GET /health/ready')).status).toBe(503);
    expect([await statusesAt(replicas, '/plain'), await statusesAt(replicas, '/counted')]).toEqual([
      [200, 200],
      [503, 503],
    ]);
    expect((await replicas[0].admin('GET /health/ready')).status).toBe(200);
    await expect(client.createStub(stub('/refused'))).rejects.toMatchObject({
      problem: { status: 503, code: 'unavailable' },
    });
    expect((await client.listStubs()).total).toBe(2);

    await redis.restart({ keepData });
    await eventually(async () => (await admin.admin('GET /health/ready')).status).toBe(200);
    await client.createStub(stub('/back'));
    expect([await statusesAt(replicas, '/back'), await statusesAt(replicas, '/plain')]).toEqual([
      [200, 200],
      [200, 200],
    ]);
    expect(await statusesAt(replicas, '/counted')).toEqual(keepData ? [404, 404] : [200, 200]);
    // The calls during the outage were held back by the replicas, and written since.
    expect(await client.verify({ path: '/plain' })).toMatchObject({ count: 4, truncated: !keepData });
  });

  it('serves while Redis is frozen, and recovers when it thaws', async () => {
    const { client, redis, replicas } = await split({ files });
    await client.createStub(stub('/counted', { times: 99 }));
    process.kill(redis.pid, 'SIGSTOP');
    expect([await statusesAt(replicas, '/counted'), await statusesAt(replicas, '/file')]).toEqual([
      [503, 503],
      [200, 200],
    ]);
    process.kill(redis.pid, 'SIGCONT');
    await eventually(() =>
      client.createStub(stub('/back')).then(
        () => 'stored',
        () => 'refused',
      ),
    ).toBe('stored');
    expect([await statusesAt(replicas, '/back'), await statusesAt(replicas, '/counted')]).toEqual([
      [200, 200],
      [200, 200],
    ]);
  });

  it("has a replica wait, alive and not ready, for Redis and the admin; through each app's own entry point", async () => {
    const redis = await startRedis({ password: 'pass word' });
    afterwards(() => redis.stop());
    await redis.kill();
    const [httpPort, adminPort] = [await freePort(), await freePort()];
    const env = { MOCKFORGE_REDIS_URL: `redis://127.0.0.1:${redis.port}`, MOCKFORGE_REDIS_PASSWORD: 'pass word' };
    const ports = { MOCKFORGE_HTTP_PORT: String(httpPort), MOCKFORGE_ADMIN_PORT: String(adminPort) };
    const replica = launch([], {
      entry: `${ROOT}/dist/http-mock.js`,
      env: { ...env, ...ports, MOCKFORGE_SEED: '1' },
      files: { 'mockforge.yaml': 'broken: [' },
    });
    const [mock, health] = [httpPort, adminPort].map((port) => callerOf(`http://127.0.0.1:${port}`));
    await eventually(() =>
      health('GET /health/live').then(
        ({ status }) => status,
        () => 0,
      ),
    ).toBe(200);
    await redis.restart();
    await eventually(async () => (await health('GET /health/ready')).json.detail).toContain('has not published');
    await expect(mock('GET /file')).rejects.toThrow('ECONNREFUSED');
    expect((await health('GET /api/stubs')).status).toBe(404);

    launch([], { entry: `${ROOT}/dist/admin-api.js`, env: { ...env, MOCKFORGE_ADMIN_PORT: '0' }, files });
    await eventually(async () => (await health('GET /health/ready')).status).toBe(200);
    expect((await mock('GET /file')).text).toBe('file');
    expect(replica.stdout).toContain('A replica takes seed from the admin role');
    expect(replica.stdout).not.toContain('pass word');
  });

  it('sends an edited config to the replicas under --watch', async () => {
    const { client, admin, cwd, replicas } = await split({ files, args: ['--watch'] });
    await client.createStub(stub('/kept'));
    writeFileSync(`${cwd}/mockforge.yaml`, config('edited'));
    await admin.waitForLog(({ event }) => event === 'reloaded');
    for (const { mock } of replicas)
      expect([(await mock('GET /file')).text, (await mock('GET /kept')).text]).toEqual(['edited', '/kept']);
  });

  it('lets only one admin publish', async () => {
    const { redis, replicas } = await split({ files });
    const second = await serve(['--role', 'admin', '--redis-url', redis.url]);
    await expect(clientOf(second).createStub(stub('/x'))).rejects.toThrow('Another admin');
    expect(await statusesAt(replicas, '/file')).toEqual([200, 200]);
  });

  it('takes a replica with the wrong key out of service, and says why', async () => {
    const { client, startReplica } = await split({ files });
    await client.createWorkspace({ secrets: { s: 'x' } });
    const { admin } = await startReplica({ MOCKFORGE_ENCRYPTION_KEY: 'not the key at all' });
    expect(await admin('GET /health/ready')).toMatchObject({
      status: 503,
      json: { detail: expect.stringContaining('another key') },
    });
  });
});
