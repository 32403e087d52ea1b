import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { transform } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { hasProgram } from '../support/programs.js';
import { folderWith, launch, ROOT, serve } from '../support/server.js';
import { blocksOf } from './markdown.js';

const PAGE = 'docs/testing.md';

let shared;
let env;

beforeAll(async () => {
  shared = await serve(['--ephemeral']);
  env = { ADMIN_URL: shared.urls.admin, MOCK_URL: shared.urls.http };
});

const workspaceNames = async () => (await shared.admin('GET /api/workspaces')).json.data.map(({ name }) => name);

it.each([
  ['a server in its process', 0],
  ['a shared server', 1],
])('passes the TypeScript test with %s', async (_, index) => {
  const { code } = await transform(blocksOf(PAGE, 'ts')[index], { loader: 'ts' });
  const cwd = folderWith({ 'example.mjs': code });
  mkdirSync(path.join(cwd, 'node_modules'));
  symlinkSync(ROOT, path.join(cwd, 'node_modules/mockforge-ts'));

  const example = launch([], { entry: 'example.mjs', cwd, env: { ...env, NODE_OPTIONS: '--test-reporter=tap' } });
  expect(await example.exited, example.stdout + example.stderr).toBe(0);
  expect(example.stdout).toContain('# pass 1\n');
  expect(await workspaceNames()).toEqual(['default']);
});

it.runIf(hasProgram('curl'))('prints what the page says for the curl script', async () => {
  const [script] = blocksOf(PAGE, 'sh');
  const { stdout } = await promisify(execFile)('sh', ['-ec', script], { env: { PATH: process.env.PATH, ...env } });
  expect(stdout).toBe(blocksOf(PAGE, 'text')[0]);
  expect(await workspaceNames()).toEqual(['default']);
});
