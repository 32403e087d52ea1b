import { randomUUID } from 'node:crypto';
import { toJournalEntry } from '@mockforge/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasRedis } from '../../../test/support/redis.js';
import { targetOf } from '../src/redis/redis-url.js';
import { journalContract } from './contracts/journal.js';
import { liveStateContract } from './contracts/live-state.js';
import { openStores, useRedis } from './support/redis-fixture.js';
import { limitsWith, numberedPaths, pathsOf, traffic } from './support/samples.js';

describe('a Redis URL', () => {
  it.each([
    ['redis://cache', 'redis://cache:6379', { host: 'cache', port: 6379, db: 0, password: 'set apart' }],
    ['redis://me:p%40ss@cache:1/2', 'redis://cache:1/2', { port: 1, db: 2, username: 'me', password: 'p@ss' }],
    ['rediss://cache/?db=3&family=6', 'rediss://cache:6379/3', { db: 3, family: 6, tls: { servername: 'cache' } }],
    ['redis://[::1]:1', 'redis://[::1]:1', { host: '::1' }],
  ])('%s is read', (url, address, options) => {
    expect(targetOf({ url, password: 'set apart', prefix: 'p' })).toMatchObject({ address, options });
  });

  it.each([
    'redis://:hunter2%@cache',
    'redis://:hunter2/@cache',
    'redis://me:1#hunter2@cache',
    'redis://cache/hunter2',
  ])('%s is refused without being repeated', (url) =>
    expect(() => targetOf({ url, prefix: 'p' })).toThrow(/^(?!.*hunter2).*malformed/),
  );
});

describe.skipIf(!hasRedis)('Redis', () => {
  const redis = useRedis();

  liveStateContract(async () => (await openStores(redis.url)).liveState);
  journalContract(async (limits) => (await openStores(redis.url, { limits })).journal);

  it("writes each replica's journal unasked, with ids of its own", async () => {
    const prefix = randomUUID();
    const open = () => openStores(redis.url, { prefix });
    const [reader, ...replicas] = await Promise.all([open(), open(), open()]);
    for (const { journal } of replicas) journal.observe(traffic('w', '/'));
    await expect.poll(async () => new Set((await reader.journal.read('w')).entries.map(({ id }) => id)).size).toBe(2);
  });

  it('writes what is queued when it closes', async () => {
    const prefix = randomUUID();
    const stores = await openStores(redis.url, { prefix });
    stores.journal.observe(traffic('w', '/last'));
    await stores.close();
    expect(pathsOf(await (await openStores(redis.url, { prefix })).journal.read('w'))).toEqual(['/last']);
  });

  it('does not send what the caps would drop at once', async () => {
    const received = async (): Promise<number> =>
      Number(/total_net_input_bytes:(\d+)/.exec(await redis.client.info('stats'))?.[1]);
    const { journal } = await openStores(redis.url, { limits: () => limitsWith({ max_entries: 2 }) });
    const before = await received();
    for (const path of numberedPaths(0, 1000)) journal.observe(traffic('w', path, 'x'.repeat(1000)));
    await journal.flush();
    expect((await received()) - before).toBeLessThan(20_000);
  });

  it('keeps nothing of workspaces that were cleared', async () => {
    const prefix = randomUUID();
    const { journal, liveState } = await openStores(redis.url, {
      prefix,
      limits: () => limitsWith({ max_entries: 1 }),
    });
    const workspaces = numberedPaths(0, 1000);
    for (const workspace of [...workspaces, ...workspaces]) journal.observe(traffic(workspace, '/'));
    await Promise.all(workspaces.map((workspace) => liveState.increment(workspace, 'k')));
    await Promise.all(workspaces.flatMap((workspace) => [journal.clear(workspace), liveState.clear(workspace)]));
    await Promise.all(workspaces.flatMap((workspace) => [journal.read(workspace), journal.cursor(workspace)]));
    const names = (await redis.client.keys(`${prefix}:*`)).map((key) => key.slice(prefix.length + 1)).sort();
    expect(names).toEqual(['format', 'journal', expect.stringMatching(/^journal-writer\//)]);
    expect(await redis.client.hget(`${prefix}:journal`, 'bytes')).toBe('0');
  });

  it('stores a burst of like exchanges in a fraction of their JSON', async () => {
    const prefix = randomUUID();
    const { journal } = await openStores(redis.url, { prefix });
    for (const path of numberedPaths(0, 1000)) journal.observe(traffic('w', path));
    const { entries } = await journal.read('w');
    const stored = await redis.client.lrange(`${prefix}:journal/"w"`, 0, -1);
    expect(entries).toHaveLength(1000);
    expect(stored.join('').length).toBeLessThan(JSON.stringify(entries).length / 5);
  });

  it('takes over a journal of format 1, and goes on with it', async () => {
    const prefix = randomUUID();
    const texts = numberedPaths(0, 5).map((path) => JSON.stringify(toJournalEntry(traffic('w', path), path, 99)));
    const bytes = texts.join('').length;
    await redis.client
      .multi()
      .set(`${prefix}:format`, '1')
      .rpush(`${prefix}:journal/"w"`, ...texts)
      .hset(`${prefix}:journal`, { sequence: 105, bytes })
      .hset(`${prefix}:journal-lasts`, '"w"', 105)
      .zadd(`${prefix}:journal-sizes`, bytes, '"w"')
      .exec();
    const { journal, feed } = await openStores(redis.url, { prefix, limits: () => limitsWith({ max_entries: 8 }) });
    expect((await feed.load()).definitions).toEqual([]);
    expect(await journal.read('w')).toEqual({
      entries: texts.map((text) => JSON.parse(text)),
      cursor: 105,
      truncated: false,
    });
    expect(await redis.client.get(`${prefix}:format`)).toBe('2');
    for (const path of numberedPaths(5, 10)) journal.observe(traffic('w', path));
    expect(pathsOf(await journal.read('w'))).toEqual(numberedPaths(2, 10));
    expect(pathsOf(await journal.read('w', 104))).toEqual(numberedPaths(4, 10));
  });

  it('keeps its counts true to the lists, over any bursts and caps', async () => {
    const burst = fc.tuple(fc.constantFrom('a', 'b'), fc.integer({ min: 1, max: 200 }), fc.constantFrom(0, 50, 3000));
    const caps = fc.record({
      max_entries: fc.integer({ min: 1, max: 400 }),
      max_bytes: fc.integer({ min: 20_000, max: 900_000 }),
      max_total_bytes: fc.integer({ min: 20_000, max: 900_000 }),
    });
    const property = fc.asyncProperty(caps, fc.array(burst, { minLength: 1 }), async (limits, bursts) => {
      const prefix = randomUUID();
      const { journal } = await openStores(redis.url, { prefix, limits: () => limitsWith(limits) });
      const sent = { a: 0, b: 0 };
      for (const [workspace, count, bodyBytes] of bursts) {
        for (const path of numberedPaths(sent[workspace], (sent[workspace] += count)))
          journal.observe(traffic(workspace, path, 'x'.repeat(bodyBytes)));
        const page = await journal.read(workspace);
        const kept = page.entries.length;
        const keptPaths = new Set(pathsOf(page)).add(`/${sent[workspace] - 1}`);
        expect(pathsOf(page)).toEqual(numberedPaths(0, sent[workspace]).filter((path) => keptPaths.has(path)));
        expect([kept <= limits.max_entries, page.truncated]).toEqual([true, kept < sent[workspace]]);
        const elements = await redis.client.lrange(`${prefix}:journal/"${workspace}"`, 0, -1);
        const measures = elements.map((text) => (text[0] === '[' ? JSON.parse(text) : [1, text.length]));
        const [entries, bytes] = [0, 1].map((at) => measures.reduce((sum, measure) => sum + measure[at], 0));
        const surplus = Number(await redis.client.hget(`${prefix}:journal-surpluses`, `"${workspace}"`));
        expect(elements.length + surplus).toBe(entries);
        expect(entries - measures[0][0]).toBeLessThan(limits.max_entries);
        expect(Number(await redis.client.zscore(`${prefix}:journal-sizes`, `"${workspace}"`))).toBe(bytes);
        expect(bytes).toBeLessThanOrEqual(limits.max_bytes);
        expect(Number(await redis.client.hget(`${prefix}:journal`, 'bytes'))).toBeLessThanOrEqual(
          limits.max_total_bytes,
        );
      }
    });
    await fc.assert(property, { numRuns: 30 });
  });

  it('refuses every operation on a newer format, and changes nothing', async () => {
    const prefix = randomUUID();
    await redis.client.set(`${prefix}:format`, '3');
    const { feed, journal, liveState } = await openStores(redis.url, { prefix });
    journal.observe(traffic('w', '/'));
    const results = await Promise.allSettled([
      ...[liveState.increment('w', 'k'), liveState.clear('w'), journal.flush(), journal.read('w'), journal.clear('w')],
      ...[feed.load(), feed.publish({ version: 0, definitions: [] }, 'e'), feed.commit({ version: 1, changes: [] })],
      ...[feed.claim('a'), feed.leave('a'), feed.replicas(), feed.requestFlush()],
      feed.poll({ id: 'r', role: 'http', epoch: '', version: 0, flushed: 0 }),
    ]);
    for (const result of results)
      expect(result).toMatchObject({
        reason: { code: 'unavailable', message: expect.stringMatching(/format 3.*Upgrade/) },
      });
    expect(await redis.client.keys(`${prefix}:*`)).toEqual([`${prefix}:format`]);
  });
});
