import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { DataDirectory, MemoryAnswerStore, SqliteAnswerStore } from '@mockforge/storage';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasRedis } from '../../../test/support/redis.js';
import { connect } from '../src/sqlite/driver.js';
import { answerStoreContract } from './contracts/answer-store.js';
import { unusedPath } from './support/folders.js';
import { openStores, useRedis } from './support/redis-fixture.js';

function openSqlite(folder = unusedPath()) {
  const store = new SqliteAnswerStore(new DataDirectory(folder));
  onTestFinished(() => store.close());
  return store;
}

describe('MemoryAnswerStore', () => answerStoreContract(() => new MemoryAnswerStore()));

describe('SqliteAnswerStore', () => {
  answerStoreContract(openSqlite);

  it('makes no file until it has an answer, and then shares it with another user', async () => {
    const folder = unusedPath();
    const [first, second] = [openSqlite(folder), openSqlite(folder)];
    await Promise.all([first.read('w', ['a']), first.retain([])]);
    expect(existsSync(folder)).toBe(false);
    await first.add('w', [['a', '1']], 9999);
    expect(await second.read('w', ['a'])).toEqual(['1']);
  });

  it('refuses a newer format untouched', async () => {
    const folder = unusedPath();
    const [earlier, file] = [openSqlite(folder), path.join(folder, 'answers.db')];
    await earlier.add('w', [['a', '1']], 9999);
    await earlier.close();
    const raw = await connect(file);
    await raw.query('PRAGMA user_version = 2');
    await raw.destroy();
    const before = readFileSync(file);
    await expect(openSqlite(folder).add('w', [['b', '2']], 9999)).rejects.toThrow('has format 2');
    expect(readFileSync(file).equals(before)).toBe(true);
  });
});

describe.skipIf(!hasRedis)('RedisAnswerStore', () => {
  const redis = useRedis();
  answerStoreContract(async () => (await openStores(redis.url)).answers);

  it('refuses a newer format untouched', async () => {
    await redis.client.set('newer:format', '3');
    const { answers } = await openStores(redis.url, { prefix: 'newer' });
    await expect(answers.add('w', [['a', '1']], 9999)).rejects.toThrow('format 3');
    expect(await redis.client.keys('newer:*')).toEqual(['newer:format']);
  });
});
