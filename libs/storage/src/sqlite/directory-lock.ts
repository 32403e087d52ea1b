import { join } from 'node:path';
import { Refusal } from '@mockforge/core';
import type { DataSource } from 'typeorm';
import type { DataDirectory } from '../files/data-directory.js';
import { connect, isBusy } from './driver.js';

/**
 * Makes this process the directory's only writer, until the result is destroyed or the process ends. Node.js cannot
 * lock a file, so SQLite does: on an empty file of its own, which leaves the database open to SQL tools.
 * @throws Refusal `conflict` when another has the lock.
 */
export async function lockDirectory(directory: DataDirectory, lockName: string): Promise<DataSource> {
  const lock = await connect(join(directory.path, lockName));
  try {
    await lock.query('PRAGMA journal_mode = MEMORY');
    await lock.query('BEGIN EXCLUSIVE');
    // On a read-only file that took only a shared lock. This write, which is never committed, fails there.
    await lock.query('PRAGMA user_version = 1');
    return lock;
  } catch (error) {
    await lock.destroy();
    if (!isBusy(error)) throw error;
    throw new Refusal(
      'conflict',
      `Another MockForge process is using the data directory ${directory.path}. ` +
        'Stop it, give this one its own directory with --data-dir, or store nothing with --ephemeral.',
    );
  }
}
