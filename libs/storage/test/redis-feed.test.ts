import { randomUUID } from 'node:crypto';
import { type Definition, type DefinitionFeed, type ReplicaStatus } from '@mockforge/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasRedis } from '../../../test/support/redis.js';
import { applyToModel, definitionStoreContract, histories } from './contracts/definition-store.js';
import { openStores, useRedis } from './support/redis-fixture.js';
import { definition } from './support/samples.js';

const LARGE = 'x'.repeat(20_000);

function status(version: number, epoch = 'e', id = 'replica'): ReplicaStatus {
  return { id, role: 'http', url: 'http://127.0.0.1:3000', epoch, version, flushed: 0 };
}

describe.skipIf(!hasRedis)('the Redis feed', () => {
  const redis = useRedis();

  async function published(definitions: Definition[] = [], prefix: string = randomUUID()): Promise<DefinitionFeed> {
    const { feed } = await openStores(redis.url, { prefix });
    await feed.publish({ version: 0, definitions }, 'e');
    return feed;
  }

  definitionStoreContract(() => published());

  it('has no head, and takes no commit, until something is published', async () => {
    const { feed } = await openStores(redis.url);
    expect(await feed.load()).toEqual({ epoch: '', version: 0, definitions: [] });
    expect(await feed.poll(status(0, ''))).toEqual({ head: undefined, commits: undefined, flush: 0 });
    for (const version of [0, 1])
      await expect(feed.commit({ version, changes: [] })).rejects.toMatchObject({ code: 'conflict' });
  });

  it('keeps a replica equal to the full copy, however seldom it polls', async () => {
    const property = fc.asyncProperty(histories, fc.integer({ min: 1, max: 3 }), async (history, period) => {
      const prefix = randomUUID();
      const feed = await published([], prefix);
      let replica: { version: number; definitions: readonly Definition[] } = { version: 0, definitions: [] };
      for (const [at, changes] of history.entries()) {
        await feed.commit({ version: at + 1, changes });
        if (at % period !== 0) continue;
        const [{ commits }, copy] = [await feed.poll(status(replica.version)), await feed.load()];
        for (const { version, changes } of commits ?? [])
          replica = { version, definitions: applyToModel(replica.definitions, changes) };
        if (!commits) replica = copy;
        expect([replica.version, replica.definitions]).toEqual([copy.version, copy.definitions]);
        const large = new Set(
          copy.definitions.map(({ value }) => String(value)).filter((text) => text.length > 16_384),
        );
        expect(await redis.client.hlen(`${prefix}:values`)).toBe(large.size);
      }
    });
    await fc.assert(property, { numRuns: 25 });
  });

  it('gives the last 500 commits, and asks for a full copy beyond them or from elsewhere', async () => {
    const feed = await published();
    for (let version = 1; version <= 502; version++) await feed.commit({ version, changes: [] });
    const head = { epoch: 'e', version: 502 };
    expect(await feed.poll(status(502))).toEqual({ head, commits: [], flush: 0 });
    expect((await feed.poll(status(501))).commits).toEqual([{ version: 502, changes: [] }]);
    expect((await feed.poll(status(2))).commits).toHaveLength(500);
    for (const lost of [status(1), status(503), status(502, 'other')])
      expect(await feed.poll(lost)).toEqual({ head, commits: undefined, flush: 0 });
  });

  it('stores a large value once, and frees it with its last user', async () => {
    const prefix = randomUUID();
    const feed = await published([definition('a', 'k', 1, LARGE), definition('b', 'k', 2, LARGE)], prefix);
    const first = { version: 1, changes: [{ put: definition('c', 'k', 3, LARGE) }] };
    await feed.commit(first);
    await feed.commit({ version: 2, changes: [{ delete: { workspace: 'a' } }, { delete: { workspace: 'c' } }] });
    expect(await redis.client.hlen(`${prefix}:values`)).toBe(1);
    expect((await feed.poll(status(0))).commits?.[0]).toEqual(first);
    await feed.commit({ version: 3, changes: [{ put: definition('b', 'k', 4, 'small') }] });
    expect(await redis.client.exists(`${prefix}:values`, `${prefix}:value-uses`)).toBe(0);
    expect((await feed.poll(status(0))).commits).toBeUndefined();
    expect((await feed.poll(status(1))).commits).toHaveLength(2);
  });

  it('leaves a huge value to a full copy', async () => {
    const feed = await published();
    await feed.commit({ version: 1, changes: [{ put: definition('w', 'k', 1, 'x'.repeat(9_000_000)) }] });
    expect((await feed.poll(status(0))).commits).toBeUndefined();
    expect((await feed.load()).definitions[0]?.value).toHaveLength(9_000_000);
  });

  it('replaces everything on publishing, with keys that do not expire', async () => {
    const prefix = randomUUID();
    const feed = await published([definition('old', 'k', 1, LARGE)], prefix);
    await feed.commit({ version: 1, changes: [] });
    const snapshot = { version: 7, definitions: [definition('$files', 'k', 2, 'new')] };
    await feed.publish(snapshot, 'next');
    expect(await feed.load()).toEqual({ ...snapshot, epoch: 'next' });
    const keys = (await redis.client.keys(`${prefix}:*`)).sort();
    expect(keys).toEqual(['format', 'head', 'ids', 'records'].map((name) => `${prefix}:${name}`));
    expect(await Promise.all(keys.map((key) => redis.client.ttl(key)))).toEqual([-1, -1, -1, -1]);
  });

  it('publishes and loads 100,000 stubs', async () => {
    const stubs = Array.from({ length: 100_000 }, (_, at) =>
      definition(`w${at % 50}`, `${at}`, at, { path: `/${at}` }),
    );
    const { definitions } = await (await published(stubs)).load();
    expect(JSON.stringify(definitions) === JSON.stringify(stubs)).toBe(true);
  });

  it('lists a replica until it leaves or its lease ends, and then forgets it', async () => {
    const prefix = randomUUID();
    const feed = await published([], prefix);
    await Promise.all(['a', 'b'].map((id) => feed.poll(status(0, 'e', id))));
    await feed.leave('a');
    const live = await feed.replicas();
    expect(live).toEqual([status(0, 'e', 'b')]);
    await expect.poll(() => feed.replicas(), { timeout: 10_000 }).toEqual([]);
    expect(await redis.client.exists(`${prefix}:replicas`)).toBe(0);
  });

  it('lets one admin hold the claim until it leaves or its lease ends', async () => {
    const feed = await published();
    const holder = async (id: string): Promise<string> => (await feed.claim(id)).holder;
    expect(await feed.claim('a')).toEqual({ holder: 'a', head: { epoch: 'e', version: 0 } });
    await feed.leave('b');
    expect([await holder('b'), await holder('a')]).toEqual(['a', 'a']);
    await feed.leave('a');
    expect(await holder('b')).toBe('b');
    await expect.poll(() => holder('a'), { timeout: 10_000 }).toBe('a');
  });

  it('numbers flush requests upwards, even after data loss', async () => {
    const prefix = randomUUID();
    const feed = await published([], prefix);
    const [first, second] = [await feed.requestFlush(), await feed.requestFlush()];
    expect(second).toBeGreaterThan(first);
    expect((await feed.poll(status(0))).flush).toBe(second);
    await redis.client.flushall();
    expect(await (await published([], prefix)).requestFlush()).toBeGreaterThan(second);
  });
});
