import { readFileSync, statSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { serve } from '../support/server.js';

describe('with no token', () => {
  let server;
  beforeAll(
    async () => (server = await serve([], { env: { MOCKFORGE_ADMIN_ALLOWED_HOSTS: 'mocks.test' } })) && undefined,
  );

  it.each([
    [{}, 200],
    [{ host: 'localhost:1', origin: 'http://localhost:1' }, 200],
    [{ host: '[::1]:1' }, 200],
    [{ host: 'mocks.test:8080', origin: 'https://mocks.test' }, 200],
    [{ host: 'rebound.test' }, 403],
    [{ host: 'localhost.rebound.test' }, 403],
    [{ host: 'rebound.test@localhost' }, 403],
    [{ origin: 'https://page.test' }, 403],
    [{ origin: 'null' }, 403],
    [{ host: 'localhost:1', origin: 'http://localhost:2' }, 403],
  ])('%j gets %i', async (headers, status) => {
    expect((await server.admin('GET /api/stubs', { headers })).status).toBe(status);
  });

  it.each(['GET /api/requests/stream', 'GET /%61pi/stubs', 'GET /__mockforge/w/default/api/stubs', 'POST /api/reset'])(
    'gates %s too',
    async (line) => {
      expect((await server.admin(line, { headers: { origin: 'https://page.test' } })).json.code).toBe('forbidden');
    },
  );
});

it('demands a token that is set, except for health and metrics', async () => {
  const { admin, stdout } = await serve([], { env: { MOCKFORGE_ADMIN_TOKEN: 's3cret-token' } });
  const statusOf = async (path, authorization?) =>
    (await admin(`GET ${path}`, { headers: { host: 'any.test', ...(authorization && { authorization }) } })).status;
  expect(
    await Promise.all(
      [undefined, 'Bearer wrong', 's3cret-token', 'Bearer s3cret-token'].map((sent) => statusOf('/api/stubs', sent)),
    ),
  ).toEqual([401, 401, 401, 200]);
  expect(
    await Promise.all(
      ['/api/requests/stream', '/health/live', '/health/ready', '/metrics'].map((path) => statusOf(path)),
    ),
  ).toEqual([401, 200, 200, 200]);
  expect(stdout).not.toContain('s3cret-token');
});

it('makes, prints and keeps a token when it is bound beyond loopback', async () => {
  const first = await serve(['--admin-host', '0.0.0.0']);
  const { token } = await first.waitForLog(({ event }) => event === 'admin_token');
  const file = `${first.cwd}/.mockforge/admin.token`;
  expect([
    readFileSync(file, 'utf8').trim(),
    statSync(file).mode & 0o777,
    (await first.admin('GET /api/stubs')).status,
  ]).toEqual([token, 0o600, 401]);
  await first.stop();
  const { admin } = await serve(['--admin-host', '0.0.0.0'], { cwd: first.cwd });
  expect((await admin('GET /api/stubs', { headers: { authorization: `Bearer ${token}` } })).status).toBe(200);
});

it('keeps the loopback rule on any address under MOCKFORGE_ADMIN_AUTH=local', async () => {
  const { admin } = await serve(['--admin-host', '0.0.0.0'], { env: { MOCKFORGE_ADMIN_AUTH: 'local' } });
  expect([
    (await admin('GET /api/stubs')).status,
    (await admin('GET /api/stubs', { headers: { host: 'other.test' } })).status,
  ]).toEqual([200, 403]);
});
