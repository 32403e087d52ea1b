import type { MigrationInterface, QueryRunner } from 'typeorm';
import type { Layout } from './database.js';

class CreateDefinitions implements MigrationInterface {
  /** TypeORM orders migrations by the time that ends the name, and a bundler may rename the class. */
  readonly name = 'CreateDefinitions1767225600000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`CREATE TABLE definitions (
      workspace TEXT NOT NULL,
      kind TEXT NOT NULL,
      key TEXT NOT NULL,
      sequence INTEGER NOT NULL,
      value TEXT NOT NULL,
      PRIMARY KEY (workspace, kind, key)
    )`);
    await runner.query('CREATE TABLE head (version INTEGER NOT NULL)');
    await runner.query('INSERT INTO head VALUES (0)');
    await runner.query('PRAGMA user_version = 1');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE definitions');
    await runner.query('DROP TABLE head');
    await runner.query('PRAGMA user_version = 0');
  }
}

export const DEFINITIONS: Layout = {
  name: 'mockforge',
  // "MkFg"
  applicationId: 0x4d6b4667,
  format: 1,
  migrations: [CreateDefinitions],
};
