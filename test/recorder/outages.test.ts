import { readdirSync } from 'node:fs';
import { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { clientOf, split } from '../support/deployment.js';
import { hasRedis } from '../support/redis.js';
import { afterwards, serve } from '../support/server.js';
import { urlsOf } from './support.js';

const files = { 'mockforge.yaml': { routes: [{ path: '/*', response: { body: 'mocked' } }] } };
const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 25 });

describe.runIf(hasRedis)('recording in split mode', { timeout: 90_000 }, () => {
  it('stores each of 1,000 calls once through a killed admin, and holds on through an outage of Redis', async () => {
    const { admin, redis, replicas, startAdmin } = await split({ files, env: { MOCKFORGE_RECORD_ENABLED: 'true' } });
    replicas.push(await serve(['--role', 'http', '--redis-url', redis.url]));
    const urls = Array.from({ length: 1000 }, (_, at) => `/calls/${at}`);
    async function call(some) {
      const lanes = replicas.map(async ({ mock }, lane) => {
        for (const url of some.filter((_, at) => at % replicas.length === lane))
          expect((await mock(`GET ${url}`, { headers: { authorization: 'Bearer hunter2' } })).status).toBe(200);
      });
      await Promise.all(lanes);
    }
    const inspector = new Redis(redis.url).on('error', () => undefined);
    afterwards(() => inspector.disconnect());

    await call(urls.slice(0, 200));
    expect(await urlsOf(clientOf(admin))).toHaveLength(200);
    await call(urls.slice(200, 400));
    // Frozen first, so that it dies with a batch that Redis has handed to it.
    admin.child.kill('SIGSTOP');
    await call(urls.slice(400, 600));
    await eventually(() => inspector.llen('mockforge:bull:recordings:wait')).toBeGreaterThan(0);
    await admin.stop();
    await call(urls.slice(600));
    const jobs = await inspector.lrange('mockforge:bull:recordings:wait', 0, -1);
    const queued = (
      await Promise.all(jobs.map((id) => inspector.hget(`mockforge:bull:recordings:${id}`, 'data')))
    ).join();
    expect([queued.includes('[redacted]'), queued.includes('hunter2')]).toEqual([true, false]);

    const second = await startAdmin();
    const client = clientOf(second);
    expect((await urlsOf(client, { limit: 2000 })).sort()).toEqual(urls.toSorted());
    expect(readdirSync(replicas[2].cwd)).toEqual([]);

    await redis.kill();
    await call(['/outage/1', '/outage/2', '/outage/3']);
    await replicas[0].waitForLog(({ msg }) => /Recordings are held back/.test(msg));
    await redis.restart();
    await eventually(() => urlsOf(client, { path: '/outage/*' }).catch(() => [])).toHaveLength(3);

    await replicas[0].mock('GET /last');
    expect(await replicas[0].stop('SIGTERM')).toBe(0);
    expect((await client.recorder.listRecordings()).total).toBe(1004);
    await redis.kill();
    expect(await Promise.all([second.stop('SIGTERM'), replicas[1].stop('SIGTERM')])).toEqual([0, 0]);
  });
});
