import type { MigrationInterface, QueryRunner } from 'typeorm';
import type { Layout } from './database.js';

class CreateRecordings implements MigrationInterface {
  readonly name = 'CreateRecordings1767225600000';

  async up(runner: QueryRunner): Promise<void> {
    // `content` is last, so that reading the other columns does not walk through it.
    await runner.query(`CREATE TABLE recordings (
      number INTEGER PRIMARY KEY,
      id TEXT NOT NULL UNIQUE,
      summary TEXT NOT NULL,
      content TEXT NOT NULL
    )`);
    await runner.query('CREATE TABLE batches (number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE)');
    await runner.query('PRAGMA user_version = 1');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE recordings');
    await runner.query('DROP TABLE batches');
    await runner.query('PRAGMA user_version = 0');
  }
}

export const RECORDINGS: Layout = {
  name: 'recordings',
  // "MkFr"
  applicationId: 0x4d6b4672,
  format: 1,
  migrations: [CreateRecordings],
};
