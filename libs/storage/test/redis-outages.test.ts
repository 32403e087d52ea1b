import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasRedis } from '../../../test/support/redis.js';
import { openStores, ownRedis, untilConnected } from './support/redis-fixture.js';
import { definition, limitsWith, numberedPaths, pathsOf, traffic } from './support/samples.js';

const UNAVAILABLE = { name: 'Refusal', code: 'unavailable' };

function inspector(url: string): (section: string, field: string) => Promise<number> {
  const client = new Redis(url);
  onTestFinished(() => client.disconnect());
  return async (section, field) => Number(new RegExp(`${field}:(\\d+)`).exec(await client.info(section))?.[1]);
}

describe.skipIf(!hasRedis)('when Redis fails', () => {
  it('opens while it is down, refuses, and recovers with scripts that Redis has forgotten', async () => {
    const server = await ownRedis({ appendOnly: true });
    await server.kill();
    const onState = vi.fn();
    const stores = await openStores(server.url, { onState });
    await expect(stores.liveState.increment('w', 'k')).rejects.toMatchObject(UNAVAILABLE);
    expect(onState.mock.calls).toEqual([[false, expect.stringContaining('ECONNREFUSED')]]);
    for (const count of [1, 2]) {
      await server.restart({ keepData: true });
      await expect.poll(() => onState.mock.calls.filter(([up]) => up), { timeout: 10_000 }).toHaveLength(count);
      expect(await stores.liveState.increment('w', 'k')).toBe(count);
    }
  });

  it('gives up on a frozen one, and repeats neither an increment nor a batch', async () => {
    const server = await ownRedis();
    const stores = await openStores(server.url);
    const { journal, liveState } = stores;
    journal.observe(traffic('w', '/before'));
    await Promise.all([journal.flush(), liveState.increment('w', 'k')]);
    process.kill(server.pid, 'SIGSTOP');
    journal.observe(traffic('w', '/unconfirmed'));
    const results = await Promise.allSettled([journal.flush(), liveState.increment('w', 'k')]);
    expect(results).toMatchObject([{ reason: UNAVAILABLE }, { reason: UNAVAILABLE }]);
    expect(stores.connected).toBe(false);
    journal.observe(traffic('w', '/during'));
    process.kill(server.pid, 'SIGCONT');
    await untilConnected(stores);
    // On waking, Redis has run what it was sent before the time-out.
    expect(await liveState.increment('w', 'k')).toBe(3);
    const page = await journal.read('w');
    expect([pathsOf(page), page.truncated]).toEqual([['/before', '/unconfirmed', '/during'], false]);
  });

  it('closes while it is frozen', async () => {
    const server = await ownRedis();
    const stores = await openStores(server.url);
    await untilConnected(stores);
    process.kill(server.pid, 'SIGSTOP');
    stores.journal.observe(traffic('w', '/'));
    await stores.close();
    await expect(stores.feed.replicas()).rejects.toMatchObject(UNAVAILABLE);
  });

  it('writes a bounded backlog unasked on its return, under cursors that still hold', async () => {
    const server = await ownRedis();
    const settings = { prefix: 'p', limits: () => limitsWith({ max_entries: 3 }) };
    const [writer, reader] = [await openStores(server.url, settings), await openStores(server.url, settings)];
    writer.journal.observe(traffic('w', '/old'));
    const cursor = await writer.journal.cursor('w');
    await server.kill();
    await Promise.all([untilConnected(writer, false), untilConnected(reader, false)]);
    for (const path of numberedPaths(0, 10)) writer.journal.observe(traffic('w', path));
    await expect(writer.journal.flush()).rejects.toMatchObject(UNAVAILABLE);
    await server.restart();
    await untilConnected(reader);
    await expect
      .poll(async () => pathsOf(await reader.journal.read('w', cursor)), { timeout: 10_000 })
      .toEqual(numberedPaths(7, 10));
    expect((await reader.journal.read('w')).truncated).toBe(true);
  });

  it('marks the journals as truncated when publishing finds the data gone', async () => {
    const server = await ownRedis();
    const stores = await openStores(server.url);
    const snapshot = { version: 1, definitions: [definition('w', 'k', 1, null)] };
    const truncated = (): Promise<boolean[]> =>
      Promise.all(['w', 'default', 'later'].map(async (name) => (await stores.journal.read(name)).truncated));
    await stores.feed.publish(snapshot, 'first');
    await stores.feed.publish(snapshot, 'second');
    expect(await truncated()).toEqual([false, false, false]);
    await server.restart();
    await vi.waitFor(() => stores.feed.publish(snapshot, 'third'), 10_000);
    expect(await truncated()).toEqual([true, true, false]);
  });

  it.each([
    ['a wrong password', { password: 'hunter2' }, '', /WRONGPASS/],
    ['a missing password', {}, '', /NOAUTH/],
    ['a database that does not exist', { password: 'p@ss' }, '/99', /DB index/],
  ])('reports %s once, however often it tries', async (_, settings, path, cause) => {
    const server = await ownRedis({ password: 'p@ss' });
    const info = inspector(server.url);
    const onState = vi.fn();
    const stores = await openStores(`redis://127.0.0.1:${server.port}${path}`, { ...settings, onState });
    await expect.poll(() => info('stats', 'total_connections_received'), { timeout: 10_000 }).toBeGreaterThan(4);
    expect(onState.mock.calls).toEqual([[false, expect.stringMatching(cause)]]);
    await expect(stores.feed.load()).rejects.toThrow(cause);
    expect(await (await openStores(server.url)).liveState.increment('w', 'k')).toBe(1);
  });

  it('writes nothing to the append-only file while idle', async () => {
    const server = await ownRedis({ appendOnly: true });
    const info = inspector(server.url);
    const { feed, journal } = await openStores(server.url);
    await feed.publish({ version: 0, definitions: [] }, 'e');
    const before = await info('persistence', 'aof_current_size');
    await feed.poll({ id: 'r', role: 'http', epoch: 'e', version: 0, flushed: 0 });
    await Promise.all([feed.claim('admin'), feed.replicas(), journal.read('w')]);
    expect(await info('persistence', 'aof_current_size')).toBe(before);
  });
});
