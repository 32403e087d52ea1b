import {
  type Recording,
  RECORDINGS_FILE,
  type RecordingStore,
  type RecordingSummary,
  REMEMBERED_BATCHES,
  summaryOf,
} from '@mockforge/core';
import type { DataDirectory } from '../files/data-directory.js';
import { Database, type Sql } from './database.js';
import { RECORDINGS } from './recording-migrations.js';

/** Each statement is a trip to the driver's thread, so a batch goes in few. */
const ROWS_PER_INSERT = 250;
/** Takes any number of ids as one parameter. */
const HAS_ID = 'id IN (SELECT value FROM json_each(?))';

async function remove(sql: Sql, ids: readonly string[]): Promise<void> {
  if (ids.length > 0) await sql.query(`DELETE FROM recordings WHERE ${HAS_ID}`, [JSON.stringify(ids)]);
}

/** Reading takes no lock, so a command can read what a server is writing. */
export class SqliteRecordingStore implements RecordingStore {
  readonly #database: Database;

  constructor(directory: DataDirectory, fileName = RECORDINGS_FILE) {
    this.#database = new Database(directory, RECORDINGS, fileName);
  }

  open(): Promise<void> {
    return this.#database.write(() => Promise.resolve());
  }

  summaries(): Promise<RecordingSummary[]> {
    return this.#select('SELECT summary AS json FROM recordings ORDER BY number');
  }

  async read(ids: readonly string[]): Promise<Recording[]> {
    if (ids.length === 0) return [];
    return this.#select(`SELECT content AS json FROM recordings WHERE ${HAS_ID}`, [JSON.stringify(ids)]);
  }

  async hasBatch(batchId: string): Promise<boolean> {
    return (await this.#select('SELECT 1 AS json FROM batches WHERE id = ?', [batchId])).length > 0;
  }

  append(batchId: string, recordings: readonly Recording[], displacedIds: readonly string[]): Promise<void> {
    return this.#database.write(async (sql) => {
      await sql.query('INSERT OR IGNORE INTO batches (id) VALUES (?)', [batchId]);
      await sql.query(`DELETE FROM batches WHERE number <= (SELECT max(number) FROM batches) - ${REMEMBERED_BATCHES}`);
      for (let at = 0; at < recordings.length; at += ROWS_PER_INSERT) {
        const rows = recordings.slice(at, at + ROWS_PER_INSERT);
        await sql.query(
          `INSERT OR IGNORE INTO recordings (id, summary, content) VALUES ${rows.map(() => '(?, ?, ?)').join(', ')}`,
          rows.flatMap((row) => [row.id, JSON.stringify(summaryOf(row)), JSON.stringify(row)]),
        );
      }
      await remove(sql, displacedIds);
    });
  }

  async delete(ids: readonly string[]): Promise<void> {
    if (ids.length > 0) await this.#database.write((sql) => remove(sql, ids));
  }

  close(): Promise<void> {
    return this.#database.close();
  }

  async #select<T>(query: string, parameters: string[] = []): Promise<T[]> {
    const values = await this.#database.peek(async (sql) =>
      (await sql.query<{ json: string }[]>(query, parameters)).map(({ json }) => JSON.parse(json) as T),
    );
    return values ?? [];
  }
}
