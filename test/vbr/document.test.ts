import { beforeAll, describe, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { serve } from '../support/server.js';
import { BLOG, boolean, crud, integer, json, listOf, object, query, string } from './documents.js';

let server;
beforeAll(async () => {
  const overrides = [
    {
      targets: ['path:/roles/{id}'],
      when: "header[x-mark] == 'yes'",
      patch: [{ op: 'add', path: '/responses/200/content/application~1json/example/marked', value: true }],
    },
  ];
  server = await serve(['--spec', 'api.json', '--vbr-enabled'], {
    files: { 'api.json': BLOG, 'mockforge.yaml': { overrides } },
  });
});

/** A workspace of its own, which sees `paths` too. Gives what sends it a request. */
async function fresh(paths?) {
  const client = await clientOf(server).createWorkspace();
  if (paths) await client.putSpec('more', { openapi: '3.0.3', paths });
  const call = (line, json?, options = {}) => server.mock(line, { json, workspace: client.workspace, ...options });
  return Object.assign(call, { client });
}
const names = (records) => records.map(({ name }) => name);

describe("the document's own paths", () => {
  it('create, read, replace and delete, with what the server fills in and without what it hides', async () => {
    const call = await fresh();
    await call.client.setClock({ now: '2030-01-01T00:00:00Z', frozen: true });
    const made = await call('POST /v1/users', {
      id: 99,
      name: 'Ada',
      age: 36,
      password: 'secret',
      address: { city: 'Oslo', door_code: '1' },
    });
    const stamps = { created_at: '2030-01-01T00:00:00.000Z', updated_at: '2030-01-01T00:00:00.000Z' };
    const ada = { id: 1, name: 'Ada', age: 36, role: 'reader', address: { city: 'Oslo' }, post_count: 0, ...stamps };
    expect([made.status, made.json, (await call('GET /users/1')).json]).toEqual([201, ada, ada]);
    expect((await (await fetch(made.headers.location)).json()).name).toBe('Ada');
    await call.client.setClock({ advance_ms: 1000 });
    const replaced = {
      id: 1,
      name: 'Eve',
      role: 'reader',
      post_count: 0,
      ...stamps,
      updated_at: '2030-01-01T00:00:01.000Z',
    };
    expect((await call('PUT /users/1', { name: 'Eve' })).json).toEqual(replaced);
    expect([(await call('DELETE /users/1')).status, (await call('GET /users')).json.data]).toEqual([204, []]);
    expect((await call.client.listRequests()).data[0]).toMatchObject({
      stage: 'vbr',
      reason: 'api: GET /users, as list of users',
    });
  });

  it("fail in the document's shape where it has one, and else with a problem", async () => {
    const call = await fresh();
    const [declared, own] = [await call('GET /users/7'), await call('PUT /users/7', { name: 'Ada' })];
    expect([declared.status, declared.json, declared.headers['x-mockforge-error']]).toEqual([
      404,
      { code: 404, message: 'No row of users has the id "7".' },
      undefined,
    ]);
    expect([own.status, own.json.code]).toEqual([404, 'not_found']);
  });

  it('store nothing of a request that is invalid, unacceptable or for a preferred response', async () => {
    const call = await fresh();
    const statuses = [
      await call('POST /users', { age: 'old' }),
      await call('POST /users', { name: 'Ada' }, { headers: { accept: 'text/csv' } }),
      await call('POST /users', { name: 'Ada' }, { headers: { prefer: 'dynamic=true' } }),
    ].map(({ status }) => status);
    expect([statuses, (await call.client.vbr.list('users')).total]).toEqual([[400, 406, 201], 0]);
  });

  it('leave other operations, stubs and overrides at work', async () => {
    const call = await fresh();
    await call('POST /roles', { name: 'admin' });
    await call.client.createStub({ path: '/roles/2', response: { body: 'stubbed' } });
    expect([(await call('POST /login')).json, (await call('GET /roles/2')).text]).toEqual([
      { token: 'abc' },
      'stubbed',
    ]);
    expect((await call('GET /roles/1', undefined, { headers: { 'x-mark': 'yes' } })).json).toEqual({
      id: 1,
      name: 'admin',
      marked: true,
    });
  });

  it.each([
    ['application/json', { address: { zip: '1' }, age: 3 }, { age: 3, address: { city: 'Oslo', zip: '1' } }],
    ['application/merge-patch+json', { address: { city: null }, age: null }, { age: undefined, address: {} }],
    [
      'application/json-patch+json',
      [
        { op: 'move', from: '/address/city', path: '/address/zip' },
        { op: 'replace', path: '/id', value: 5 },
      ],
      { age: 36, address: { zip: 'Oslo' } },
    ],
  ])('take a PATCH in %s', async (type, patch, expected) => {
    const call = await fresh();
    await call('POST /users', { name: 'Ada', age: 36, address: { city: 'Oslo' } });
    await call('PATCH /users/1', patch, { headers: { 'content-type': type } });
    const { id, name, age, address } = await call.client.vbr.get('users', 1);
    expect({ id, name, age, address }).toEqual({ id: 1, name: 'Ada', ...expected });
  });

  it('refuse a JSON Patch whose test fails, or that would grow without end', async () => {
    const call = await fresh();
    await call('POST /users', { name: 'Ada' });
    const doubling = Array.from({ length: 40 }, (_, at) => ({ op: 'copy', from: '', path: `/copy${at}` }));
    const patches = [
      [
        { op: 'add', path: '/age', value: 1 },
        { op: 'test', path: '/name', value: 'Eve' },
      ],
      doubling,
      [{ op: 'eat' }],
    ];
    for (const [at, status] of [409, 413, 400].entries())
      expect((await call('PATCH /users/1', patches[at])).status).toBe(status);
    expect((await call('GET /users/1')).json.age).toBeUndefined();
  });

  it('page, sort and filter by the parameters that a list declares', async () => {
    const call = await fresh();
    await call.client.vbr.seedEntity(
      'users',
      ['Cy', 'Ada', 'Bo', 'Dee', 'Adam'].map((name, at) => ({
        name,
        age: 20 + at,
        role: at % 2 ? 'editor' : 'reader',
      })),
    );
    const { json: first } = await call('GET /users?per_page=2&sort=-name');
    expect([names(first.data), first.meta]).toEqual([['Dee', 'Cy'], { total: 5, page: 1, total_pages: 3 }]);
    expect(names((await (await fetch(first.next)).json()).data)).toEqual(['Bo', 'Adam']);
    expect((await call('GET /users?per_page=2&page=3')).json.next).toBeNull();
    const found = async (search) => names((await call(`GET /users?${search}`)).json.data);
    expect([await found('role=editor'), await found('min_age=23'), await found('q=ADA&role=reader')]).toEqual([
      ['Ada', 'Dee'],
      ['Dee', 'Adam'],
      ['Adam'],
    ]);
  });

  it('keep a child under its parent, and refuse orphans', async () => {
    const call = await fresh();
    for (const name of ['Ada', 'Bo']) await call('POST /users', { name });
    expect((await call('POST /users/2/posts', { title: 'Hello', id: 8 })).json).toEqual({
      id: 1,
      title: 'Hello',
      user_id: 2,
    });
    expect([(await call('GET /users/1/posts')).json, (await call('GET /users/2/posts')).json.length]).toEqual([[], 1]);
    const refused = [
      await call('POST /users/9/posts', { title: 'x' }),
      await call('POST /posts', { title: 'x', user_id: 9 }),
      await call('DELETE /users/2'),
    ];
    expect(refused.map(({ status }) => status)).toEqual([404, 422, 409]);
  });

  it('link and unlink many to many', async () => {
    const call = await fresh();
    await call.client.vbr.seed({ users: [{ name: 'Ada' }], roles: [{ name: 'a' }, { name: 'b' }] });
    for (const id of [2, 2, 1]) expect((await call(`PUT /users/1/roles/${id}`)).status).toBe(204);
    await call('DELETE /users/1/roles/1');
    expect([
      names((await call('GET /users/1/roles')).json),
      (await call('GET /roles')).json.length,
      (await call('PUT /users/1/roles/3')).status,
    ]).toEqual([['b'], 2, 404]);
  });
});

describe('other styles of document', () => {
  const item = object({ id: string, name: string, done: boolean }, 'id');

  it('wraps records and lists as it does, and follows a cursor and headers', async () => {
    const paths = crud('/tasks', item, {
      input: object({ task: object({ name: string }) }),
      one: object({ ok: boolean, task: item }),
      list: object({ result: object({ tasks: listOf(item), next_cursor: string, has_more: boolean }) }),
      parameters: query({ limit: integer, cursor: string, done: boolean }),
    });
    paths['/tasks'].get.responses[200].headers = { 'X-Total-Count': { schema: integer }, Link: { schema: string } };
    const call = await fresh(paths);
    expect((await call('POST /tasks', { task: { name: 'a' } })).json).toEqual({
      ok: true,
      task: { id: expect.any(String), name: 'a', done: false },
    });
    await call('POST /tasks', { task: { name: 'b' } });
    const { json, headers } = await call('GET /tasks?limit=1&done=false');
    expect([json.result.has_more, headers['x-total-count'], headers.link]).toEqual([
      true,
      '2',
      expect.stringMatching(/cursor=1>; rel="next"$/),
    ]);
    expect((await call(`GET /tasks?cursor=${json.result.next_cursor}`)).json.result).toEqual({
      tasks: [expect.objectContaining({ name: 'b' })],
      has_more: false,
    });
  });

  it('points to the pages that its parameters can ask for, and to no others', async () => {
    const record = object({ id: integer });
    const list = object({ data: listOf(record), next: string, prev: string, prev_cursor: string, last: string });
    const call = await fresh({
      ...crud('/cards', record, {
        list,
        parameters: query({ limit: integer, starting_after: string, ending_before: string }),
      }),
      ...crud('/chips', record, { list, parameters: query({ limit: integer }) }),
    });
    const records = Array.from({ length: 9 }, () => ({}));
    await call.client.vbr.seed({ cards: records, chips: records });
    const idsAt = async (url) => (await (await fetch(url)).json()).data.map(({ id }) => id);
    const { next, prev, ...rest } = (await call('GET /cards?limit=2&starting_after=4')).json;
    expect([await idsAt(prev), await idsAt(next)]).toEqual([
      [3, 4],
      [7, 8],
    ]);
    expect(rest).toEqual({ data: [{ id: 5 }, { id: 6 }], prev_cursor: '5' });
    expect((await call('GET /chips?limit=1')).json).toEqual({ data: [{ id: 1 }] });
  });

  it('finds a row by a name that is unique under its parent, and lets a PUT make it', async () => {
    const { get, put } = crud('/x', object({ value: string }))['/x/{id}'];
    const call = await fresh({ '/tenants/{tenant}/settings/{name}': { get, put } });
    for (const [tenant, value] of [
      ['a', '1'],
      ['b', '2'],
      ['a', '3'],
    ])
      await call(`PUT /tenants/${tenant}/settings/colour`, { value });
    const values = await Promise.all(
      ['a', 'b', 'c'].map(async (tenant) => (await call(`GET /tenants/${tenant}/settings/colour`)).json.value),
    );
    expect([values, (await call.client.vbr.list('settings')).total]).toEqual([['3', '2', undefined], 2]);
  });

  it('finds the row that a body names only under its own parent', async () => {
    const paths = crud('/tenants/{tenant}/notes', object({ id: integer, name: string }));
    Object.assign(paths['/tenants/{tenant}/notes'], { put: paths['/tenants/{tenant}/notes/{id}'].put });
    const call = await fresh(paths);
    await call('POST /tenants/a/notes', { name: 'first' });
    expect((await call('PUT /tenants/b/notes', { id: 1, name: 'stray' })).status).toBe(404);
    expect((await call('PUT /tenants/a/notes', { id: 1, name: 'second' })).status).toBe(200);
    expect(names((await call('GET /tenants/a/notes')).json)).toEqual(['second']);
  });

  it('refuses a second row of a name that a path finds rows by', async () => {
    const call = await fresh(crud('/accounts', object({ id: integer, login: string }), { id: 'login' }));
    const statuses = await Promise.all(
      [1, 2, 3].map(async () => (await call('POST /accounts', { login: 'ada' })).status),
    );
    expect([statuses.sort(), (await call('GET /accounts/ada')).json.login]).toEqual([[201, 409, 409], 'ada']);
  });

  it('types a form, answers XML, and succeeds where only errors are declared', async () => {
    const schema = { ...object({ id: integer, size: integer }), xml: { name: 'box' } };
    const call = await fresh({
      '/boxes': {
        post: {
          requestBody: { content: { 'application/x-www-form-urlencoded': { schema } } },
          responses: { 405: { description: 'Bad' } },
        },
      },
      '/boxes/{id}': { get: { responses: { 200: { description: 'OK', content: { 'application/xml': { schema } } } } } },
    });
    const made = await call('POST /boxes', undefined, {
      body: 'size=3',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    });
    expect([made.status, made.json]).toEqual([201, { id: 1, size: 3 }]);
    expect((await call('GET /boxes/1')).text).toContain('<box><id>1</id><size>3</size></box>');
  });

  it('makes a row fit a response that wants more or other types, alike on every read', async () => {
    const output = {
      ...object({
        id: integer,
        owner: object({ id: integer, email: { ...string, format: 'email' } }, 'id', 'email'),
        code: string,
      }),
      additionalProperties: false,
    };
    const call = await fresh(crud('/cars', output, { input: object({ owner: integer, code: integer }) }));
    const { json } = await call('POST /cars', { owner: 5, code: 12, stray: true });
    expect(json).toEqual({ id: 1, owner: { id: 5, email: expect.stringContaining('@') }, code: '12' });
    expect((await call('GET /cars/1')).json).toEqual(json);
  });

  it('asks for a parent that it cannot create only once there are some', async () => {
    const call = await fresh({
      '/countries': { get: { responses: { 200: json(listOf(object({ id: integer }))) } } },
      ...crud('/cities', object({ id: integer, country_id: integer })),
    });
    const before = await call('POST /cities', { country_id: 4 });
    await call.client.vbr.create('countries', {});
    expect([before.status, (await call('POST /cities', { country_id: 4 })).status]).toEqual([201, 422]);
  });
});
