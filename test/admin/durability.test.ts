import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { answering, run, serve } from '../support/server.js';

const [KEY, NEW_KEY] = ['the first key, long enough', 'the second key, long enough'];
const PORTS = ['--http-port=0', '--admin-port=0'];

it('keeps all that it acknowledged through kill -9', async () => {
  const first = await serve();
  const client = await clientOf(first).createWorkspace({ name: 'team', variables: { v: 1 } });
  await client.putSpec('up', {
    openapi: '3.0.0',
    paths: { '/up': { get: { responses: answering({ example: '{{vars.v}} {{now}}' }) } } },
  });
  await client.setClock({ now: 0, frozen: true });
  await client.deleteStub((await client.createStub({ id: 'deleted', path: '/gone', response: {} })).id);
  const acknowledged = [];
  const write = async (writer) => {
    for (let turn = 0; turn < 200; turn++) {
      acknowledged.push((await client.createStub({ path: '/s', response: { body: `${writer} ${turn}` } })).id);
      if (acknowledged.length === 150) first.child.kill('SIGKILL');
    }
  };
  await Promise.allSettled(Array.from({ length: 20 }, (_, writer) => write(writer)));
  await first.exited;

  const second = await serve([], { cwd: first.cwd });
  const stored = (await clientOf(second).in('team').listStubs()).data;
  expect(stored.map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
  const answers = await Promise.all(
    ['/s', '/up', '/gone'].map((path) => second.mock(`GET ${path}`, { workspace: 'team' })),
  );
  expect(answers).toMatchObject([
    { text: stored[0].response.body },
    { json: '1 1970-01-01T00:00:00.000Z' },
    { status: 404 },
  ]);
});

it('stores nothing under --ephemeral, secrets included', async () => {
  const server = await serve(['--ephemeral']);
  await (await clientOf(server).createWorkspace({ secrets: { a: 'b' } })).createStub({ path: '/a', response: {} });
  expect(readdirSync(server.cwd)).toEqual([]);
});

it('refuses to share a data directory with a running server', async () => {
  const first = await serve(['--data-dir', 'data']);
  await clientOf(first).createStub({ path: '/a', response: {} });
  expect(await run(['serve', ...PORTS, '--data-dir', 'data'], { cwd: first.cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--ephemeral'),
  });
});

it('keeps a stub that a changed config no longer allows, and says why it is not served', async () => {
  const env = { MOCKFORGE_FILES_ROOT: '.' };
  const first = await serve([], { env, files: { 'a.txt': 'text' } });
  await clientOf(first).createStub({ id: 'file', path: '/a', response: { body_file: 'a.txt' } });
  await first.stop();
  const second = await serve([], { cwd: first.cwd });
  expect((await second.waitForLog(({ level }) => level === 'warn')).msg).toMatch(
    /route file .* is not served.*files\.root/,
  );
  await second.stop();
  expect((await (await serve([], { cwd: first.cwd, env })).mock('GET /a')).text).toBe('text');
});

describe('secrets', () => {
  /** Stores a secret, stops, and gives the folder and an export. */
  async function stored(env = {}) {
    const server = await serve([], { env });
    const client = await clientOf(server).createWorkspace({ name: 'w', secrets: { s: 'plain-as-day', dropped: 'x' } });
    expect((await client.updateWorkspace({ secrets: { dropped: null } })).secret_names).toEqual(['s']);
    await client.createStub({ path: '/s', response: { body: '{{secrets.s}}' } });
    const exported = await client.exportWorkspace();
    await server.stop('SIGTERM');
    return { cwd: server.cwd, exported };
  }

  async function secretIn(cwd, env = {}) {
    const server = await serve([], { cwd, env });
    const { text } = await server.mock('GET /s', { workspace: 'w' });
    await server.stop('SIGTERM');
    return text;
  }

  it('are encrypted on disk, and a wrong key destroys nothing', async () => {
    const { cwd, exported } = await stored({ MOCKFORGE_ENCRYPTION_KEY: KEY });
    for (const file of readdirSync(`${cwd}/.mockforge`))
      expect(readFileSync(`${cwd}/.mockforge/${file}`, 'latin1')).not.toContain('plain-as-day');
    for (const env of [{ MOCKFORGE_ENCRYPTION_KEY: NEW_KEY }, {}]) {
      expect(await run(['serve', ...PORTS], { cwd, env })).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('encrypted with another key'),
      });
    }
    expect(await secretIn(cwd, { MOCKFORGE_ENCRYPTION_KEY: KEY })).toBe('plain-as-day');
    const stranger = clientOf(await serve(['--ephemeral']));
    await expect(stranger.in('w').importWorkspace(exported)).rejects.toThrow('encrypted with another key');
    expect((await stranger.listWorkspaces()).total).toBe(1);
  });

  it('move to a new key file by command, and older exports still open', async () => {
    const { cwd, exported } = await stored();
    const file = `${cwd}/.mockforge/encryption.key`;
    const before = readFileSync(file, 'utf8').trim().split('\n');
    expect(await run(['key', 'rotate'], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('1 workspace'),
    });
    const server = await serve([], { cwd });
    expect((await clientOf(server).in('copy').importWorkspace(exported)).secret_names).toEqual(['s']);
    expect(await run(['key', 'rotate'], { cwd })).toMatchObject({ status: 1 });
    await server.stop();
    writeFileSync(file, readFileSync(file, 'utf8').replace(before.at(-1), ''));
    expect(await secretIn(cwd)).toBe('plain-as-day');
    rmSync(file);
    expect(await run(['key', 'rotate'], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another key'),
    });
  });

  it.each([['key', 'rotate'], ['serve']])('move to a new variable through %s', async (command, ...rest) => {
    const { cwd } = await stored({ MOCKFORGE_ENCRYPTION_KEY: KEY });
    const env = { MOCKFORGE_ENCRYPTION_KEY: NEW_KEY, MOCKFORGE_PREVIOUS_ENCRYPTION_KEY: KEY };
    if (command === 'serve') await secretIn(cwd, env);
    else expect((await run([command, ...rest], { cwd, env })).status).toBe(0);
    expect(await secretIn(cwd, { MOCKFORGE_ENCRYPTION_KEY: NEW_KEY })).toBe('plain-as-day');
  });
});
