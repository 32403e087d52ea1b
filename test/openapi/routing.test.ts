import { beforeAll, describe, expect, it } from 'vitest';
import { answering, serve, serveSpec } from '../support/server.js';

const get = (example, extra = {}) => ({ get: { responses: answering({ example }), ...extra } });

describe('routing', () => {
  let server;
  beforeAll(async () => {
    const action = (name) => ({
      parameters: [{ name: 'X-Action', in: 'header', required: true, schema: { enum: [name] } }],
    });
    server = await serveSpec(
      {
        '/': get('root'),
        '/pets/{id}': { ...get('pet {{request.path.id}}'), delete: { responses: { 204: { description: '' } } } },
        '/pets/mine': get('mine'),
        '/pets/{id}:adopt': get('adopt {{request.path.id}}'),
        '/files/{name}.{type}': get('{{request.path.name}} as {{request.path.type}}'),
        '/{tenant}/reports/latest': get('latest'),
        '/acme/{kind}/{id}': get('any of acme'),
        '/café menu': get('menu'),
        '/rpc#list': get('list', action('List')),
        '/rpc#count': get('count', action('Count')),
        '/store/{key+}': get('key {{request.path.key}}', {
          parameters: [{ name: 'key+', in: 'path', required: true, schema: { type: 'string', minLength: 1 } }],
        }),
        '/store/index': get('index'),
        '/own': get('own', { servers: [{ url: '/special' }] }),
      },
      {
        servers: [
          {
            url: 'https://{region}.example.com/{version}/',
            variables: { region: { default: 'eu' }, version: { default: 'v1', enum: ['v1', 'v2'] } },
          },
        ],
        args: ['--base-path', 'extra'],
      },
    );
  });

  it.each([
    ['/pets/7', 'pet 7'],
    ['/pets/mine', 'mine'],
    ['/pets/a%2Fb', 'pet a/b'],
    ['/pets/7:adopt', 'adopt 7'],
    ['/pets/7%3Aadopt', 'adopt 7'],
    ['/files/notes.tar.gz', 'notes.tar as gz'],
    ['/acme/reports/latest', 'latest'],
    ['/caf%C3%A9%20menu', 'menu'],
    ['/v1/pets/7', 'pet 7'],
    ['/v2/pets/mine', 'mine'],
    ['/extra/pets/7', 'pet 7'],
    ['/store/a/b/c.txt', 'key a/b/c.txt'],
    ['/store/index', 'index'],
    ['/v1', 'root'],
    ['/special/own', 'own'],
  ])('%s', async (path, expected) => {
    expect((await server.mock(`GET ${path}`)).json).toBe(expected);
  });

  it('tells operations on one path apart by their parameters', async () => {
    expect((await server.mock('GET /rpc', { headers: { 'x-action': 'Count' } })).json).toBe('count');
  });

  it('lists an operation once among the near misses, however many base paths it has', async () => {
    const { json } = await server.mock('GET /v3/pets/mine');
    const listed = json.near_misses.map(({ method, path }) => `${method} ${path}`);
    expect(listed).toContain('GET /pets/mine');
    expect(listed).toEqual([...new Set(listed)]);
  });

  it('answers HEAD as GET, without the body', async () => {
    expect(await server.mock('HEAD /pets/mine')).toMatchObject({
      status: 200,
      text: '',
      headers: { 'content-length': '6' },
    });
  });

  it('names the allowed methods in a 405', async () => {
    expect(await server.mock('POST /pets/7')).toMatchObject({
      status: 405,
      headers: { allow: 'DELETE, GET, HEAD', 'x-mockforge-error': 'method_not_allowed' },
    });
  });

  it('explains a miss with the nearest operations', async () => {
    const { status, headers, json } = await server.mock('GET /pet/7');
    expect([status, headers['content-type'], json.code]).toEqual([404, 'application/problem+json', 'no_match']);
    expect(json.near_misses[0]).toMatchObject({
      method: 'GET',
      path: '/pets/{id}',
      differences: [{ in: 'path', actual: '/pet/7' }],
    });
  });

  it('answers /health, and lists all that it mocks', async () => {
    expect((await server.mock('GET /health')).json).toEqual({ status: 'ok' });
    const { json } = await server.admin('GET /api/routes?limit=2&offset=1');
    expect(json).toMatchObject({
      total: 14,
      data: [{ method: 'GET', path: '/pets/{id}', spec: 'api' }, { method: 'DELETE' }],
    });
  });
});

it('serves several documents, the more literal path first', async () => {
  const document = (paths) => ({ openapi: '3.1.0', info: {}, paths });
  const files = {
    'a/api.json': document({ '/x/{id}': get('a'), '/health': get('mine') }),
    'b/api.json': document({ '/x/1': get('b') }),
  };
  const { mock, admin } = await serve(['-s', 'a/api.json', '-s', 'b/api.json'], { files });
  expect([(await mock('GET /x/1')).json, (await mock('GET /x/2')).json, (await mock('GET /health')).json]).toEqual([
    'b',
    'a',
    'mine',
  ]);
  expect((await admin('GET /api/specs')).json.data.map(({ name }) => name)).toEqual(['api', 'api-2']);
});
