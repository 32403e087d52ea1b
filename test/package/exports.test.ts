import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { answering, folderWith, launch, ROOT } from '../support/server.js';

const INDEX = pathToFileURL(path.join(ROOT, 'dist/index.js')).href;
const SPEC = {
  openapi: '3.0.3',
  info: { title: 'Test', version: '1' },
  paths: { '/ping': { get: { responses: answering({ example: 'pong' }) } } },
};

/** Runs a user's program, which never calls `process.exit`: it ends only when nothing is left open. */
async function runProgram(source) {
  const cwd = folderWith({ 'api.json': SPEC, 'main.mjs': `import * as mockforge from '${INDEX}';\n${source}` });
  const program = launch([], { cwd, entry: 'main.mjs' });
  return { status: await program.exited, stdout: program.stdout, stderr: program.stderr, files: readdirSync(cwd) };
}

it('starts servers that share nothing, and leaves nothing behind once they stop', async () => {
  const result = await runProgram(`
    const [one, other] = await Promise.all([mockforge.startMockForge({ spec: 'api.json' }), mockforge.startMockForge()]);
    const client = new mockforge.MockForgeClient({ adminUrl: one.adminUrl });
    await client.createStub({ path: '/tea', response: { status: 418 } });
    const urls = [one, other].flatMap(({ url }) => [url + '/ping', url + '/tea']);
    console.log(...(await Promise.all(urls.map(async (url) => (await fetch(url)).status))));
    await Promise.all([one.stop(), other.stop()]);
  `);
  expect(result).toEqual({ status: 0, stdout: '200 418 404 404\n', stderr: '', files: ['api.json', 'main.mjs'] });
});

it('rejects a start that fails, with the cause', async () => {
  const result = await runProgram(
    `await mockforge.startMockForge({ spec: 'lost.yaml' }).catch((error) => console.log(error.message));`,
  );
  expect(result).toMatchObject({ status: 0, stdout: expect.stringContaining('Cannot read lost.yaml') });
});

it("has types that pass a strict check with none of the project's dependencies", () => {
  const cwd = folderWith({
    'main.mts': `
      import { MockForgeClient, startMockForge } from 'mockforge-ts';
      const client: MockForgeClient = (await startMockForge({ spec: ['api.json'] })).client;
      await client.createStub({ path: '/tea', response: { status: 418 } });
      // @ts-expect-error A stub needs a path.
      await client.createStub({});
    `,
  });
  const installed = path.join(cwd, 'node_modules/mockforge-ts');
  cpSync(path.join(ROOT, 'package.json'), path.join(installed, 'package.json'));
  cpSync(path.join(ROOT, 'dist'), path.join(installed, 'dist'), {
    recursive: true,
    filter: (file) => !file.endsWith('.js'),
  });
  const tsc = [path.join(ROOT, 'node_modules/typescript/bin/tsc'), '--strict', '--noEmit', '--module', 'nodenext'];
  const checked = spawnSync(process.execPath, [...tsc, 'main.mts'], { cwd, encoding: 'utf8' });
  expect(checked).toMatchObject({ status: 0, stdout: '' });
});
