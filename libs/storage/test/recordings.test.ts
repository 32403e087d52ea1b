import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { RecordingBatch } from '@mockforge/core';
import { DataDirectory, MemoryRecordingStore, SqliteRecordingStore } from '@mockforge/storage';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasRedis } from '../../../test/support/redis.js';
import { connect } from '../src/sqlite/driver.js';
import { recording, recordingStoreContract } from './contracts/recording-store.js';
import { unusedPath } from './support/folders.js';
import { openStores, useRedis } from './support/redis-fixture.js';

describe('MemoryRecordingStore', () => recordingStoreContract(() => new MemoryRecordingStore()));

describe('SqliteRecordingStore', () => {
  function open(folder = unusedPath()): SqliteRecordingStore {
    const store = new SqliteRecordingStore(new DataDirectory(folder));
    onTestFinished(() => store.close());
    return store;
  }

  recordingStoreContract(open);

  it('makes nothing on disk for a read', async () => {
    const folder = unusedPath();
    await open(folder).summaries();
    expect(existsSync(folder)).toBe(false);
  });

  it('lets a second store read, and not write', async () => {
    const folder = unusedPath();
    await open(folder).append('1', [recording('a')], []);
    const second = open(folder);
    expect(await second.read(['a'])).toEqual([recording('a')]);
    await expect(second.open()).rejects.toMatchObject({ code: 'conflict' });
  });

  it('refuses a newer format, and leaves the file as it is', async () => {
    const folder = unusedPath();
    const file = path.join(folder, 'recordings.db');
    const first = open(folder);
    await first.append('1', [recording('a')], []);
    await first.close();
    const source = await connect(file);
    await source.query('PRAGMA user_version = 2');
    await source.destroy();
    const before = readFileSync(file);
    const store = open(folder);
    await expect(store.summaries()).rejects.toThrow(/has format 2.*Upgrade MockForge/);
    await expect(store.append('2', [recording('b')], [])).rejects.toThrow(/has format 2/);
    expect(readFileSync(file).equals(before)).toBe(true);
  });
});

describe.runIf(hasRedis)('the queue of recordings', () => {
  const redis = useRedis();
  const batch = (id: string): RecordingBatch => ({
    format: 1,
    id,
    bytes: 400,
    entries: [{ life: 1, recording: recording(id) }],
  });

  it('takes a batch once, and no more bytes than it may hold', async () => {
    const { recordings: queue } = await openStores(redis.url);
    for (const id of ['a', 'a', 'b']) await queue.add(batch(id), 1000);
    await expect(queue.add(batch('c'), 1000)).rejects.toThrow(/is full/);
    expect(await queue.pending()).toHaveLength(2);
  });

  it('hands a batch over again until it is stored, and then keeps nothing of it', async () => {
    const { recordings: queue } = await openStores(redis.url, { prefix: 'again' });
    await queue.add(batch('a'), 1000);
    const seen: RecordingBatch[] = [];
    await queue.consume(async (each) => {
      if (seen.push(each) === 1) throw new Error('The disk is full.');
    });
    await expect.poll(() => queue.pending(), { timeout: 10_000 }).toEqual([]);
    expect([seen, await redis.client.keys('again:bull:recordings:a*')]).toEqual([[batch('a'), batch('a')], []]);
  });
});
