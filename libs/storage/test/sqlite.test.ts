import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DataDirectory, SqliteDefinitionStore } from '@mockforge/storage';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect } from '../src/sqlite/driver.js';
import { definitionStoreContract } from './contracts/definition-store.js';
import { useChildren } from './support/child.js';
import { unusedPath } from './support/folders.js';
import { definition } from './support/samples.js';

const put = definition('w', 'k', 1, 'value');
const FIRST = { version: 1, changes: [{ put }] };
const fileIn = (folder: string): string => path.join(folder, 'mockforge.db');

function open(folder = unusedPath()): SqliteDefinitionStore {
  const store = new SqliteDefinitionStore(new DataDirectory(folder));
  onTestFinished(() => store.close());
  return store;
}

async function folderWithOneCommit(): Promise<string> {
  const folder = unusedPath();
  const store = open(folder);
  await store.commit(FIRST);
  await store.close();
  return folder;
}

/** As an SQL tool would. */
async function query(folder: string, sql: string): Promise<Record<string, unknown>[]> {
  const source = await connect(fileIn(folder));
  return source.query(sql).finally(() => source.destroy());
}

describe('SqliteDefinitionStore', () => {
  const startChild = useChildren();

  definitionStoreContract(() => open());

  it('makes nothing and loads no driver until the first commit', async () => {
    const folder = unusedPath();
    const child = startChild(folder);
    expect([await child.ask('load'), await child.ask('drivers'), existsSync(folder)]).toEqual([0, [], false]);
    await child.ask('commit', 1);
    expect(await child.ask('drivers')).toEqual(['typeorm', 'sqlite3']);
    expect(readdirSync(folder)).toEqual(expect.arrayContaining(['.gitignore', 'mockforge.db', 'mockforge.db-wal']));
  });

  it('keeps every acknowledged commit, and no half of one, through kill -9', async () => {
    const folder = unusedPath();
    const child = startChild(folder);
    for (let version = 1; version <= 20; version++) expect(await child.ask('commit', version)).toBe('done');
    await child.ask('commitForEver', 21);
    const acknowledged = (await child.ask('load')) as number;
    await child.kill();
    const { version, definitions } = await open(folder).load();
    expect(version).toBeGreaterThanOrEqual(Math.max(acknowledged, 20));
    expect(definitions).toHaveLength(2 * version);
  });

  it('lets one process write a directory, and SQL tools read it', async () => {
    const folder = unusedPath();
    const child = startChild(folder);
    await child.ask('commit', 1);
    const second = open(folder);
    const message = expect.stringMatching(new RegExp(`${folder}.*--data-dir.*--ephemeral`));
    await expect(second.load()).rejects.toMatchObject({ name: 'InputError', message });
    await expect(second.commit({ version: 2, changes: [] })).rejects.toMatchObject({ code: 'conflict', message });
    expect(await query(folder, 'SELECT version FROM head')).toEqual([{ version: 1 }]);
    await child.kill();
    expect((await second.load()).version).toBe(1);
  });

  it('finishes queued commits when it closes, and takes no more', async () => {
    const folder = unusedPath();
    const store = open(folder);
    await Promise.all([store.commit(FIRST), store.commit({ version: 2, changes: [] }), store.close()]);
    await expect(store.commit({ version: 3, changes: [] })).rejects.toMatchObject({ code: 'unavailable' });
    expect(await open(folder).load()).toEqual({ version: 2, definitions: [put] });
  });

  it.each([
    ['a newer format', /format 2.*Upgrade/, (folder: string) => query(folder, 'PRAGMA user_version = 2')],
    ["another program's database", /another program/, (folder: string) => query(folder, 'PRAGMA application_id = 7')],
    [
      'a file that is no database',
      /not a database.*Move/,
      (folder: string) => writeFileSync(fileIn(folder), 'text '.repeat(99)),
    ],
  ])('refuses %s untouched, and works once it is gone', async (_, pattern, spoil) => {
    const folder = await folderWithOneCommit();
    await spoil(folder);
    const before = readFileSync(fileIn(folder));
    const store = open(folder);
    const message = expect.stringMatching(pattern);
    await expect(store.load()).rejects.toMatchObject({ name: 'InputError', message });
    await expect(store.commit(FIRST)).rejects.toMatchObject({ code: 'unavailable', message });
    expect(readFileSync(fileIn(folder)).equals(before)).toBe(true);
    rmSync(fileIn(folder));
    await store.commit(FIRST);
    expect((await store.load()).definitions).toEqual([put]);
  });

  it('explains a read-only directory, and commits once it is writable', async () => {
    const folder = unusedPath();
    chmodSync(path.dirname(folder), 0o755);
    mkdirSync(folder, { mode: 0o555 });
    const child = startChild(folder);
    await child.ask('dropRoot');
    expect(await child.ask('commit', 1)).toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining('writable'),
    });
    chmodSync(folder, 0o777);
    expect(await child.ask('commit', 1)).toBe('done');
  });

  it('explains a read-only database when it loads', async () => {
    const folder = await folderWithOneCommit();
    chmodSync(path.dirname(folder), 0o755);
    for (const name of readdirSync(folder)) chmodSync(path.join(folder, name), 0o444);
    const child = startChild(folder);
    await child.ask('dropRoot');
    expect(await child.ask('load')).toMatchObject({ name: 'InputError', message: expect.stringContaining('writable') });
  });

  it('refuses a commit for which there is no room, and takes the next that fits', async () => {
    const folder = unusedPath();
    const child = startChild(folder, { maxFileBlocks: 1024 });
    await child.ask('commit', 1);
    expect(await child.ask('commit', 2, 2_000_000)).toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining('room'),
    });
    expect(await child.ask('commit', 2)).toBe('done');
    await child.kill();
    expect(await open(folder).load()).toMatchObject({ version: 2, definitions: { length: 4 } });
  });

  it('acknowledges nothing into a directory that was deleted under it', async () => {
    const folder = unusedPath();
    const store = open(folder);
    await store.commit(FIRST);
    rmSync(folder, { recursive: true });
    await expect(store.commit({ version: 2, changes: [] })).rejects.toMatchObject({ code: 'conflict' });
  });

  it('stores none of a commit with a value that it could not read back', async () => {
    const store = open();
    const deep = definition('w', 'deep', 2, JSON.parse('['.repeat(300) + ']'.repeat(300)));
    const changes = [{ put }, { delete: { workspace: 'other' } }, { put: deep }];
    await expect(store.commit({ version: 1, changes })).rejects.toMatchObject({ code: 'invalid_input' });
    expect(await store.load()).toEqual({ version: 0, definitions: [] });
  });
});
