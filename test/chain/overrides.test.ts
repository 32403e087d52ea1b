import { beforeAll, describe, expect, it } from 'vitest';
import { embedded, split } from '../support/deployment.js';
import { hasRedis } from '../support/redis.js';
import { answering, run } from '../support/server.js';

const EXAMPLE = '/responses/200/content/application~1json/example';
const USER = {
  type: 'object',
  required: ['id'],
  additionalProperties: false,
  properties: { id: { type: 'integer' } },
  xml: { name: 'user' },
};
const shared = { 200: { $ref: '#/components/responses/Shared' } };
const spec = {
  openapi: '3.0.3',
  servers: [{ url: '/v1' }],
  components: { schemas: { User: USER }, responses: { Shared: answering({ example: { shared: true } })[200] } },
  paths: {
    '/users': {
      get: {
        operationId: 'listUsers',
        responses: answering({
          example: { users: [{ id: '{{uuid}}', name: 'Ada', email: 'a@example.com' }], temp: 1 },
        }),
      },
      post: {
        responses: { 201: { description: 'Made', content: { 'application/json': { example: { made: true } } } } },
      },
    },
    '/users/{id}': {
      get: {
        tags: ['People'],
        responses: {
          200: {
            description: 'One',
            content: { 'application/json': { schema: USER }, 'application/xml': { schema: USER } },
          },
        },
      },
    },
    '/a': { get: { responses: shared } },
    '/b': { get: { responses: shared } },
    '/named': {
      get: {
        responses: answering({ examples: { usual: { value: { list: [1], deep: { a: 1 } } }, other: { value: [] } } }),
      },
    },
    '/echo': { post: { responses: answering({ example: { got: '{{request.body}}' } }) } },
    '/strict': {
      get: { parameters: [{ name: 'q', in: 'query', required: true }], responses: answering({ example: 1 }) },
    },
  },
};
const swagger = {
  swagger: '2.0',
  paths: { '/old': { get: { responses: { 200: { description: 'Old', schema: USER } } } } },
};
const add = (path, value) => ({ op: 'add', path: EXAMPLE + path, value });
const overrides = [
  {
    id: 'every-op',
    targets: ['path:/users'],
    patch: [
      add('/meta', { page: '{{request.query.page ?? 1}}' }),
      { op: 'replace', path: `${EXAMPLE}/users/0/name`, value: '{{request.query.name}}' },
      { op: 'remove', path: `${EXAMPLE}/users/0/email` },
      { op: 'copy', from: `${EXAMPLE}/users/0/id`, path: `${EXAMPLE}/first` },
      { op: 'move', from: `${EXAMPLE}/temp`, path: `${EXAMPLE}/kept` },
    ],
  },
  { targets: ['operation:listUsers'], when: "request.header.X-API-Version == 'v2'", patch: [add('/meta/version', 2)] },
  {
    targets: ['operation:listUsers'],
    patch: [add('/tested', true), { op: 'test', path: `${EXAMPLE}/users/0/name`, value: 'Bob' }],
  },
  {
    targets: ['operation:listUsers'],
    when: "query[empty] != ''",
    patch: [{ op: 'replace', path: EXAMPLE, value: { users: [] } }],
  },
  {
    targets: ['tag:People'],
    patch: [
      add('/profile/bio', 'Hi'),
      { op: 'replace', path: '/responses/200/content/application~1xml/example/id', value: 0 },
    ],
  },
  {
    targets: ['regex:^/v\\d/a$'],
    patch: [{ op: 'replace', path: EXAMPLE, value: '{"who": "{{request.query.who}}"}' }, add('/more', 1)],
  },
  { targets: ['path:/nam*'], mode: 'merge', patch: [add('', { list: [2], deep: { b: 2 } })] },
  { targets: ['path:/echo'], patch: [add('/got/seen', true)] },
  {
    targets: ['path:/strict'],
    when: "header[x-test] == 'down'",
    patch: [
      { op: 'remove', path: '/parameters' },
      { op: 'remove', path: '/responses/200' },
      {
        op: 'add',
        path: '/responses/503',
        value: {
          headers: { 'Retry-After': { example: 9 } },
          content: { 'application/json': { schema: { $ref: '#/components/schemas/User' } } },
        },
      },
    ],
  },
  { targets: ['path:/old'], patch: [add('', { id: 1 }), add('/name', 'Old')] },
  { targets: ['path:/uploaded'], patch: [add('/patched', true)] },
];

describe.each([['embedded', embedded], ...(hasRedis ? [['split', split]] : [])])('overrides, %s', (_, start) => {
  let mock, client, admin;
  beforeAll(async () => {
    const files = {
      'api.json': spec,
      'old.json': swagger,
      'mockforge.yaml': { overrides, http: { openapi_spec: ['api.json', 'old.json'] } },
    };
    ({
      client,
      admin,
      replicas: [{ mock }],
    } = await start({ files }));
  });

  it('apply every operation of a patch to the rendered example, and keep inserted text as data', async () => {
    const { json } = await mock('GET /users?name=%7B%7Buuid%7D%7D');
    expect(json).toEqual({
      users: [{ id: json.first, name: '{{uuid}}' }],
      meta: { page: 1 },
      first: expect.stringMatching(/^[\da-f-]{36}$/),
      kept: 1,
    });
    expect((await client.listRequests()).data[0].reason).toBe(
      'api: listUsers, with overrides[0] (every-op), with overrides[2]',
    );
    expect((await mock('POST /users')).json).toEqual({ made: true });
  });

  it('follow their conditions and tests, in order', async () => {
    expect((await mock('GET /users', { headers: { 'x-api-version': 'v2' } })).json.meta).toEqual({
      page: 1,
      version: 2,
    });
    expect((await mock('GET /users?name=Bob')).json.tested).toBe(true);
    expect((await mock('GET /users?empty=1')).json).toEqual({ users: [] });
  });

  it('patch a generated body, in any format', async () => {
    expect((await mock('GET /users/7')).json).toEqual({ id: 7, profile: { bio: 'Hi' } });
    expect((await mock('GET /users/7', { headers: { accept: 'application/xml' } })).text).toContain(
      '<user><id>0</id></user>',
    );
  });

  it('change one user of a shared response', async () => {
    expect([(await mock('GET /a?who=%22')).json, (await mock('GET /b')).json]).toEqual([
      { who: '"', more: 1 },
      { shared: true },
    ]);
  });

  it('merge objects and lists, and leave an example that is asked for by name', async () => {
    expect((await mock('GET /named')).json).toEqual({ list: [1, 2], deep: { a: 1, b: 2 } });
    expect((await mock('GET /named', { headers: { prefer: 'example=other' } })).json).toEqual([]);
  });

  it('change the operation itself', async () => {
    expect((await mock('GET /strict')).status).toBe(400);
    expect(await mock('GET /strict', { headers: { 'x-test': 'down' } })).toMatchObject({
      status: 503,
      headers: { 'retry-after': '9' },
      json: { id: expect.any(Number) },
    });
  });

  it('name the rule that does not fit one answer', async () => {
    expect((await mock('POST /echo', { json: {} })).json).toEqual({ got: { seen: true } });
    expect((await mock('POST /echo', { body: 'text' })).json).toMatchObject({
      code: 'override_failed',
      detail: expect.stringContaining('overrides[7], patch[0]'),
    });
  });

  it('reach Swagger 2 and uploaded specs, and warn of a target that selects nothing so far', async () => {
    await client.putSpec('later', {
      openapi: '3.0.3',
      paths: { '/uploaded': { get: { responses: answering({ example: {} }) } } },
    });
    expect([(await mock('GET /old')).json, (await mock('GET /uploaded')).json]).toEqual([
      { id: 1, name: 'Old' },
      { patched: true },
    ]);
    expect(
      admin
        .logs()
        .filter(({ level }) => level === 'warn')
        .map(({ msg }) => msg),
    ).toEqual([expect.stringContaining('overrides[10]: the target path:/uploaded selects no operation')]);
  });
});

it('names a rule that cannot be applied, at its place', async () => {
  const config = `overrides:
  - targets: [operation:listUsers]
    patch:
      - { op: remove, path: ${EXAMPLE}/nothing }
  - targets: ['path:/a']
    patch: [{ op: add, path: /responses/404/content/application~1json/example, value: 1 }]
  - targets: ['path:/a', 'path:/named']
    patch: [{ op: remove, path: ${EXAMPLE}/shared }]
  - targets: ['path:/b']
    patch: [{ op: test, path: ${EXAMPLE}/shared, value: false }, { op: add, path: /summary, value: B }]
`;
  const { status, stderr } = await run(['validate', '--spec', 'api.json'], {
    files: { 'api.json': spec, 'mockforge.yaml': config },
  });
  expect(status).toBe(1);
  expect(stderr).toContain(
    'error: mockforge.yaml:4:23: overrides[0], patch[0] cannot be applied to GET /users: there is nothing at /nothing.',
  );
  expect(stderr).toContain(
    'error: mockforge.yaml:6:24: overrides[1], patch[0] cannot be applied to GET /a: it has no response 404',
  );
  expect(stderr).toContain('warning: mockforge.yaml:8:27: overrides[2], patch[0] cannot be applied to GET /named');
  expect(stderr).toMatch(
    /warning: mockforge.yaml:10:\d+: overrides\[3\], patch\[0\]: .* \/summary is changed even when/,
  );
});
