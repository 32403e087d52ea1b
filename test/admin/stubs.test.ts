import { beforeAll, describe, expect, it } from 'vitest';
import { answering, folderWith, serve, upstream } from '../support/server.js';

const FILES = {
  'mockforge.yaml': 'limits: { max_stubs: 3, max_specs: 2 }\nroutes: [{ path: /shared, response: { body: file } }]',
};
const stub = (path, body, others = {}) => ({ path, response: { body }, ...others });
const spec = (media) => ({
  openapi: '3.0.0',
  info: { title: 'Up', version: '2' },
  paths: { '/up': { get: { responses: answering(media) } } },
});

let server;
beforeAll(async () => (server = await serve(['--ephemeral'], { files: FILES })) && undefined);

/** Callers bound to a workspace of the test's own. */
async function fresh(on = server) {
  const { name: workspace } = (await on.admin('POST /api/workspaces')).json;
  return {
    workspace,
    admin: (line, options?) => on.admin(line, { workspace, ...options }),
    mock: (line, options?) => on.mock(line, { workspace, ...options }),
  };
}

describe('stubs', () => {
  it('are made, read, replaced and deleted', async () => {
    const { admin, mock } = await fresh();
    const created = await admin('POST /api/stubs', { json: stub('/a', 'one', { method: 'GET', times: 1 }) });
    const at = `/api/stubs/${created.json.id}`;
    expect(created).toMatchObject({
      status: 201,
      headers: { location: at },
      json: { method: 'GET', response: { status: 200, body: 'one' } },
    });
    expect([(await mock('GET /a')).text, (await mock('GET /a')).status]).toEqual(['one', 404]);

    const read = (await admin(`GET ${at}`)).json;
    expect((await admin(`PUT ${at}`, { json: { ...read, response: { body: 'two' } } })).status).toBe(200);
    expect((await mock('GET /a')).text).toBe('two');

    expect((await admin(`DELETE ${at}`)).status).toBe(204);
    for (const method of ['GET', 'DELETE']) expect((await admin(`${method} ${at}`)).json.code).toBe('not_found');
    expect((await admin(`PUT ${at}`, { json: stub('/a', '') })).status).toBe(404);
  });

  it('win over an equal route of the file, newest first, and are listed so', async () => {
    const { admin, mock } = await fresh();
    for (const id of ['old', 'new']) await admin('POST /api/stubs', { json: stub('/shared', id, { id }) });
    expect((await mock('GET /shared')).text).toBe('new');
    expect((await admin('GET /api/stubs?limit=1&offset=1')).json).toMatchObject({ total: 2, data: [{ id: 'old' }] });
    await admin('DELETE /api/stubs');
    expect((await mock('GET /shared')).text).toBe('file');
  });

  it('may be YAML, and keep large integers', async () => {
    const { admin, mock } = await fresh();
    expect(
      (await admin('POST /api/stubs', { body: 'path: /a\nresponse: { body: [9007199254740993] }' })).text,
    ).toContain('[9007199254740993]');
    expect((await mock('GET /a')).text).toBe('[9007199254740993]');
  });

  it.each([
    [{ response: {} }, '/path', 'path is missing'],
    [{ path: '/a' }, '/response', 'response is missing'],
    [{ path: '/a', respons: {} }, '/respons', 'Did you mean "response"?'],
    [{ path: '/a', response: {}, colour: 1 }, '/colour', 'The keys here are'],
    [{ path: '/a', response: [{}, { status: 'ok' }] }, '/response/1/status', 'from 200 to 599'],
    [{ path: '/a', response: {}, condition: 'query[a] ==' }, '/condition', 'query[a] =='],
    [
      { path: '/a', response: {}, match: { headers: { a: { regex: '[' } } } },
      '/match/headers/a',
      'Invalid regular expression',
    ],
    [{ path: '/a', response: { headers: { a: 'x\r\ny: z' } } }, '/response/headers/a', 'line break'],
    [{ path: '/a', response: { body_file: 'mockforge.yaml' } }, '/response/body_file', 'files.root'],
  ])('refuse %j, and change nothing', async (json, path, message) => {
    const { admin } = await fresh();
    await admin('POST /api/stubs', { json: stub('/a', 'kept', { id: 'kept' }) });
    for (const line of ['POST /api/stubs', 'PUT /api/stubs/kept']) {
      expect(await admin(line, { json })).toMatchObject({
        status: 400,
        json: { code: 'invalid_input', errors: [{ path, message: expect.stringContaining(message) }] },
      });
    }
    expect((await admin('GET /api/stubs')).json.data).toMatchObject([{ response: { body: 'kept' } }]);
  });

  it('refuse a taken id, and one too many', async () => {
    const { admin } = await fresh();
    const statuses = [];
    for (const id of ['a', 'a', 'b', 'c', 'd'])
      statuses.push((await admin('POST /api/stubs', { json: stub('/a', '', { id }) })).status);
    expect(statuses).toEqual([201, 409, 201, 201, 409]);
  });

  it('warn of a template that will be sent as written', async () => {
    const { admin } = await fresh();
    expect(
      (await admin('POST /api/stubs', { json: stub('/a', '{{uuidd}}') })).headers['x-mockforge-warning'],
    ).toContain('uuidd');
  });

  it('read files only under files.root', async () => {
    const folder = folderWith({ 'root/a.txt': 'inside', 'root-not/a.txt': 'outside' });
    const { admin, mock } = await fresh(
      await serve(['--ephemeral'], { env: { MOCKFORGE_FILES_ROOT: `${folder}/root` } }),
    );
    const files = ['a.txt', '../root-not/a.txt', `${folder}/root-not/a.txt`];
    for (const [index, file] of files.entries())
      await admin('POST /api/stubs', { json: { path: `/${index}`, response: { body_file: file } } });
    const texts = await Promise.all(files.map(async (_, index) => (await mock(`GET /${index}`)).text));
    expect(texts.map((text) => text === 'inside' || text === 'outside')).toEqual([true, false, false]);
  });
});

describe('specs', () => {
  it('are uploaded, replaced, read back and deleted', async () => {
    const { admin, mock, workspace } = await fresh();
    expect(await admin('PUT /api/specs/up', { json: spec({ example: 1 }) })).toMatchObject({
      status: 201,
      json: { name: 'up', title: 'Up 2', operations: 1, workspace, warnings: [] },
    });
    const yaml =
      '# mine\nopenapi: 3.0.0\npaths: { /up: { get: { responses: { 200: { content: { application/json: { example: 2 } } } } } } }';
    expect((await admin('PUT /api/specs/up', { body: yaml })).status).toBe(200);
    expect([
      (await mock('GET /up')).json,
      (await admin('GET /api/specs/up')).text,
      (await server.mock('GET /up')).status,
    ]).toEqual([2, yaml, 404]);
    await admin('DELETE /api/specs/up');
    expect([(await mock('GET /up')).status, (await admin('GET /api/specs')).json.total]).toEqual([404, 0]);
  });

  it.each([
    ['openapi: 3.0.0\npaths: [', 'up:2:9: This is not valid YAML'],
    ['hello', 'not an OpenAPI or Swagger document'],
    [JSON.stringify(spec({ schema: { $ref: 'mockforge.yaml' } })), 'only under files.root'],
  ])('refuse %s, and keep the last good one', async (body, message) => {
    const { admin, mock } = await fresh();
    await admin('PUT /api/specs/up', { json: spec({ example: 1 }) });
    expect(await admin('PUT /api/specs/up', { body })).toMatchObject({
      status: 400,
      json: { detail: expect.stringContaining(message) },
    });
    expect((await mock('GET /up')).json).toBe(1);
  });

  it("may refer to the server's own mocks, and to no other server, directly or by redirect", async () => {
    let calls = 0;
    const other = await upstream((_request, response) => response.end(`enum: [${++calls}]`));
    const { admin, mock, workspace } = await fresh();
    await admin('POST /api/stubs', { json: stub('/schema', 'enum: [own]') });
    await admin('POST /api/stubs', {
      json: { path: '/away', response: { status: 302, headers: { location: other.url } } },
    });
    const upload = ($ref) => admin('PUT /api/specs/up', { json: spec({ schema: { $ref } }) });
    const own = `${server.urls.http}/__mockforge/w/${workspace}`;
    for (const target of [other.url, `http://localhost:${other.port}`, `${own}/away`])
      expect((await upload(target)).json.detail).toContain('is not in outbound.allow');
    expect(calls).toBe(0);
    await upload(`${own}/schema`);
    expect((await mock('GET /up')).json).toBe('own');
  });
});

it('answers an unknown route, a wrong method and a broken body with a problem', async () => {
  const answers = await Promise.all([
    server.admin('GET /api/nothing'),
    server.admin('PUT /api/stubs'),
    server.admin('POST /api/stubs', { body: '{"a' }),
    server.admin('GET /api/stubs?limit=-1'),
    server.admin('GET /api/stubs/%zz'),
  ]);
  expect(answers.map(({ headers }) => headers['x-mockforge-error'])).toEqual([
    'not_found',
    'method_not_allowed',
    'invalid_input',
    'invalid_input',
    'malformed_request',
  ]);
  expect(answers[1].headers).toMatchObject({ allow: 'GET, POST, DELETE', 'content-type': 'application/problem+json' });
});

it('describes itself well enough to be mocked, and to judge its own requests', async () => {
  const { admin, mock } = await fresh();
  const description = (await server.admin('GET /api/openapi.json')).json;
  expect((await admin('PUT /api/specs/self', { json: description })).json).toMatchObject({ warnings: [] });
  expect(Object.keys(description.paths)).toEqual(
    expect.arrayContaining(['/api/stubs/{id}', '/api/requests/verify', '/api/workspaces/{name}/export']),
  );
  expect((await mock('POST /api/stubs', { json: stub('/a', { b: 1 }) })).status).toBe(201);
  expect((await mock('POST /api/stubs', { json: { times: 0 } })).json.errors.map(({ path }) => path)).toEqual([
    '/path',
    '/times',
  ]);
});
