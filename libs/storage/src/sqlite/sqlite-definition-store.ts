import {
  type Change,
  type Commit,
  type Definition,
  type DefinitionStore,
  InputError,
  messageOf,
  parseJson,
  type Selection,
  type Snapshot,
} from '@mockforge/core';
import { storedValueOf } from '../definitions/stored-value.js';
import { versionConflict } from '../definitions/version-conflict.js';
import type { DataDirectory } from '../files/data-directory.js';
import { Database, type Sql } from './database.js';
import { DEFINITIONS } from './definition-migrations.js';

/** Each statement is a trip to the driver's thread, so an import goes in few. */
const ROWS_PER_INSERT = 100;

interface Row {
  readonly workspace: string;
  readonly kind: string;
  readonly key: string;
  readonly sequence: number;
  readonly value: string;
}

/** As inside a JSON string: UTF-8 cannot hold a lone surrogate, so two names could otherwise become one. */
const escapeName = (name: string): string => JSON.stringify(name).slice(1, -1);
const unescapeName = (text: string): string => JSON.parse(`"${text}"`) as string;

function definitionOf({ workspace, kind, key, sequence, value }: Row): Definition {
  const parsed: unknown = parseJson(value);
  return { workspace: unescapeName(workspace), kind, key: unescapeName(key), sequence, value: parsed } as Definition;
}

async function versionIn(sql: Sql): Promise<number> {
  const [{ version }] = await sql.query<[{ version: number }]>('SELECT version FROM head');
  return version;
}

async function insert(sql: Sql, definitions: readonly Definition[]): Promise<void> {
  if (definitions.length === 0) return;
  const rows = definitions.map(() => '(?, ?, ?, ?, ?)').join(', ');
  await sql.query(
    `INSERT OR REPLACE INTO definitions (workspace, kind, key, sequence, value) VALUES ${rows}`,
    definitions.flatMap((put) => [
      escapeName(put.workspace),
      put.kind,
      escapeName(put.key),
      put.sequence,
      storedValueOf(put),
    ]),
  );
}

async function remove(sql: Sql, { workspace, kind, key }: Selection): Promise<void> {
  const names = kind === undefined ? [workspace] : key === undefined ? [workspace, kind] : [workspace, kind, key];
  const conditions = ['workspace = ?', 'kind = ?', 'key = ?'].slice(0, names.length);
  await sql.query(`DELETE FROM definitions WHERE ${conditions.join(' AND ')}`, names.map(escapeName));
}

async function apply(sql: Sql, changes: readonly Change[]): Promise<void> {
  const puts: Definition[] = [];
  for (const change of changes) {
    if ('put' in change && puts.push(change.put) < ROWS_PER_INSERT) continue;
    await insert(sql, puts.splice(0));
    if ('delete' in change) await remove(sql, change.delete);
  }
  await insert(sql, puts);
}

export class SqliteDefinitionStore implements DefinitionStore {
  readonly #database: Database;

  constructor(directory: DataDirectory) {
    this.#database = new Database(directory, DEFINITIONS);
  }

  /** @throws InputError when the database cannot be used, or another process has the directory. */
  async load(): Promise<Snapshot> {
    try {
      const snapshot = await this.#database.read(async (sql) => {
        const rows = await sql.query<Row[]>('SELECT workspace, kind, key, sequence, value FROM definitions');
        const definitions = rows.map(definitionOf).sort((a, b) => a.sequence - b.sequence);
        return { version: await versionIn(sql), definitions };
      });
      return snapshot ?? { version: 0, definitions: [] };
    } catch (error) {
      throw new InputError({ message: messageOf(error) }, { cause: error });
    }
  }

  commit({ version, changes }: Commit): Promise<void> {
    return this.#database.write(async (sql) => {
      const stored = await versionIn(sql);
      if (version !== stored + 1) throw versionConflict(this.#database.file, stored, version);
      await apply(sql, changes);
      await sql.query('UPDATE head SET version = ?', [version]);
    });
  }

  /** Waits for commits under way, and frees the directory for another process. */
  close(): Promise<void> {
    return this.#database.close();
  }
}
