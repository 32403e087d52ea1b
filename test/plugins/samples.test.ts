import { createHmac } from 'node:crypto';
import { PLUGIN_KINDS } from '@mockforge/core';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { embedded, split } from '../support/deployment.js';
import { answering, run, serve } from '../support/server.js';
import { configWith, sample } from './support.js';

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
function bearer(claims, { secret = 'replace-this-secret', alg = 'HS256' } = {}) {
  const signed = `${encode({ alg, typ: 'JWT' })}.${encode(claims)}`;
  const signature = createHmac('sha256', secret).update(signed).digest('base64url');
  return { headers: { authorization: `Bearer ${signed}.${signature}` } };
}
const ADA = bearer({ sub: 'ada', name: 'Adå' });

const example = { employees: ['{{employee_data}}', '{{employee_data}}'], business_id: '{{business_id}}' };
const files = {
  'api.json': {
    openapi: '3.0.3',
    info: { title: 'T', version: '1' },
    paths: { '/employees': { get: { responses: answering({ example }) } } },
  },
  ...configWith({
    seed: 7,
    http: { openapi_spec: 'api.json' },
    routes: [
      { path: '/api/me', response: { body: { user: '{{request.auth}}', id: '{{request.header.X-Request-Id}}' } } },
      {
        path: '/products',
        response: {
          body: '{{json (datasource.products category=request.query.category)}}',
          headers: { 'Content-Type': 'application/json' },
        },
      },
      { path: '/names', response: { body: '{{#each (datasource.products offset=1 limit=2)}}<{{name}}>{{/each}}' } },
      { path: '/colour', response: { body: "{{datasource.products colour='red'}}" } },
      { path: '/large', response: { body: '{"id":9007199254740993,"text":"é\\n\\"😀"}' } },
    ],
  }),
};
for (const kind of PLUGIN_KINDS) Object.assign(files, await sample(kind));

describe.each([
  ['embedded', embedded, 1],
  ['split', split, 2],
])('the six samples, %s', (_, deploy, processes) => {
  let deployment;
  let mock;
  beforeAll(async () => {
    deployment = await deploy({ files });
    mock = deployment.replicas[1].mock;
  });

  it('lets in a valid token alone, and shows templates its claims', async () => {
    expect((await mock('GET /api/me', ADA)).json.user).toEqual({ sub: 'ada', name: 'Adå' });
    const none = await mock('GET /api/me');
    expect(none).toMatchObject({
      status: 401,
      headers: { 'www-authenticate': 'Bearer' },
      json: { code: 'unauthorized', plugin: 'jwt' },
    });
    const refusals = [
      [bearer({}, { secret: 'another' }), 'signature is wrong'],
      [bearer({}, { alg: 'none' }), 'signed with HS256'],
      [bearer({ exp: 1 }), 'has expired'],
      [bearer({ exp: 'never' }), 'has expired'],
      [bearer({ nbf: 9e9 }), 'not valid yet'],
      [{ headers: { authorization: 'Bearer a.b' } }, 'not a JWT'],
    ];
    for (const [options, cause] of refusals)
      expect(await mock('GET /api/me', options)).toMatchObject({
        status: 401,
        json: { detail: expect.stringContaining(cause) },
      });
    expect((await mock('GET /%61pi/me')).status).toBe(401);
  });

  it('rewrites a request, which must then pass the guard of its new path', async () => {
    expect((await mock('GET /v1/me', ADA)).json.id).toMatch(/^req-\d+$/);
    expect((await mock('GET /v1/me')).status).toBe(401);
  });

  it('generates a response, or leaves the request to later stages', async () => {
    expect((await mock('GET /api/quotes/eu?kg=2.5', ADA)).json).toMatchObject({ zone: 'eu', cents: 1200 });
    expect((await mock('GET /api/quotes/eu?kg=heavy', ADA)).status).toBe(422);
    expect((await mock('GET /api/quotes/moon?kg=1', ADA)).json.code).toBe('no_match');
    const { data } = await deployment.client.listRequests({ path: '/api/quotes/eu', status: 200 });
    expect(data).toMatchObject([{ stage: 'plugin', reason: 'quotes, modified by stamp' }]);
  });

  it('modifies a response, and keeps its digits and its text', async () => {
    const { text, json, headers } = await mock('GET /large');
    expect(text).toContain('"id":9007199254740993');
    expect(json).toMatchObject({ text: 'é\n"😀', _metadata: { environment: 'mock' } });
    expect(headers['x-environment']).toBe('mock');
    expect((await mock('GET /names')).headers).not.toHaveProperty('x-environment');
  });

  it("calls functions from a spec's example, alike on every replica under a seed", async () => {
    const [one, other] = await Promise.all(deployment.replicas.map((replica) => replica.mock('GET /employees')));
    const employee = {
      id: expect.stringMatching(/^EMP-\d{6}$/),
      department: expect.any(String),
      salary: expect.any(Number),
    };
    expect(one.json).toMatchObject({
      employees: [employee, employee],
      business_id: expect.stringMatching(/^BIZ-\d{10}$/),
    });
    expect(one.json.employees[0]).not.toEqual(one.json.employees[1]);
    expect(other.json.employees).toEqual(one.json.employees);
  });

  it('gives the rows of a CSV file', async () => {
    expect((await mock('GET /products?category=living')).json.map(({ name }) => name)).toEqual([
      'Lamp, brass',
      'Shelf "Tall"',
    ]);
    expect((await mock('GET /names')).text).toBe('<Lamp, brass><Crêpe pan>');
    expect((await mock('GET /colour')).json.detail).toContain('products failed: there is no column colour');
  });

  it("serves a workspace's stubs, by that workspace's clock", async () => {
    const team = await deployment.client.createWorkspace({ name: 'team' });
    await team.createStub({ path: '/api/short', response: { body: "{{initials 'grace b hopper'}}" } });
    const options = { ...bearer({ exp: Date.now() / 1000 + 3600 }), workspace: 'team' };
    expect((await mock('GET /api/short', options)).text).toBe('GBH');
    await team.setClock({ advance_ms: 7_200_000 });
    expect((await mock('GET /api/short', options)).status).toBe(401);
    expect((await mock('GET /api/me', { ...options, workspace: undefined })).status).toBe(200);
  });

  it('lists them with their health in each process, and restarts one everywhere', async () => {
    const { plugins } = deployment.client;
    const { data, total } = await plugins.listPlugins();
    expect(total).toBe(6);
    expect(data.map(({ type, status }) => `${type} ${status}`).sort()).toEqual(
      PLUGIN_KINDS.map((kind) => `${kind} healthy`).sort(),
    );
    expect(JSON.stringify(data)).not.toContain('replace-this-secret');
    expect((await plugins.getPlugin('products')).replicas[0].message).toBe('4 rows');
    await plugins.restartPlugin('jwt');
    await vi.waitFor(async () =>
      expect((await plugins.getPlugin('jwt')).replicas).toMatchObject(
        Array(processes).fill({ status: 'healthy', restarts: 1 }),
      ),
    );
    await expect(plugins.getPlugin('jwts')).rejects.toThrow('Did you mean jwt?');
    expect((await deployment.admin.admin('GET /api/routes')).json.data).toContainEqual(
      expect.objectContaining({ path: '/api/quotes/*', id: 'quotes' }),
    );
    const listed = await run(['plugin', 'list', '--admin-url', deployment.admin.urls.admin, '--plugin', '.']);
    expect(listed.stderr).toContain('--plugin is not used');
    expect(listed.stdout).toMatch(/^jwt +1\.0\.0 +auth +0 +healthy$/m);
  });
});

it('knows their functions in validate', async () => {
  const { status, stdout, stderr } = await run(['validate', '--strict'], { files });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain('Plugin jwt 1.0.0: auth');
});

it('reads a CSV file as spreadsheets save it, and names the line of a fault', async () => {
  const routes = [{ path: '/', response: { body: { rows: '{{datasource.products}}' } } }];
  const withRows = async (rows) => ({
    ...configWith({ routes }),
    ...(await sample('datasource')),
    'plugins/datasource/rows.csv': rows,
  });
  const saved = Buffer.from(
    '\ufeffsep=;\r\n\r\nid;name;\r\n\r\n1;"Zoë; two\r\nlines";\r\n;;\r\n2;5" disk\r\n',
    'utf16le',
  );
  const [{ mock }, ragged] = await Promise.all([
    serve([], { files: await withRows(saved) }),
    run(['validate'], { files: await withRows('id,name\n1,"a\nb"\n\n2,c,d\n') }),
  ]);
  expect((await mock('GET /')).json.rows).toEqual([
    { id: '1', name: 'Zoë; two\nlines' },
    { id: '2', name: '5" disk' },
  ]);
  expect(ragged).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('rows.csv:5: it has 3 values for 2 columns'),
  });
});
