import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { answering, folderWith, run, serve, serveSpec, upstream } from '../support/server.js';

const HEAD = 'openapi: 3.0.3\ninfo: { title: T, version: "1" }\n';

it('follows references across files, in circles and in lists of names', async () => {
  const files = {
    'api/main.yaml': `${HEAD}paths: { $ref: paths/index.yaml }\n`,
    'api/paths/index.yaml':
      '/nodes: { $ref: ./nodes.yaml }\n/sample: { get: { responses: { 200: { content: { application/json: { example: { $ref: ../sample.json } } } } } } }',
    'api/paths/nodes.yaml':
      'post:\n  requestBody: { content: { application/json: { schema: { $ref: "../my schemas.json#/Node" } } } }\n  responses: { 201: { $ref: "#/x-created" } }\nx-created: { content: { application/json: { schema: { $ref: "../my%20schemas.json#/Node" } } } }',
    'api/my schemas.json': {
      Node: { type: 'object', required: ['kind'], properties: { kind: { $ref: '#/a~1b' }, next: { $ref: '#/Node' } } },
      'a/b': { enum: ['node'] },
    },
    'api/sample.json': { $ref_free: true },
  };
  const { mock } = await serve(['--spec', 'api/main.yaml'], { files });
  expect(await mock('POST /nodes', { json: { kind: 'node' } })).toMatchObject({ status: 201, json: { kind: 'node' } });
  expect((await mock('POST /nodes', { json: { kind: 'node', next: {} } })).json.errors[0].path).toBe('/next/kind');
  expect((await mock('GET /sample')).json).toEqual({ $ref_free: true });
});

it('reads OpenAPI 3.1: type lists, const, anchors and keywords beside a reference', async () => {
  const schema = {
    type: 'object',
    properties: { a: { type: ['string', 'null'] }, b: { $ref: '#size', maximum: 5 }, c: { const: 'x' } },
  };
  const operation = { requestBody: { content: { 'application/json': { schema } } } };
  const { mock } = await serveSpec(
    { '/x': { post: operation } },
    { openapi: '3.1.0', components: { schemas: { Size: { $anchor: 'size', type: 'integer', exclusiveMinimum: 0 } } } },
  );
  expect((await mock('POST /x', { json: { a: null, b: 5, c: 'x' } })).status).toBe(200);
  expect((await mock('POST /x', { json: { a: 1, b: 6.5, c: 'y' } })).json.errors.map(({ path }) => path)).toEqual([
    '/a',
    '/b',
    '/b',
    '/c',
  ]);
});

it('reads Swagger 2', async () => {
  const spec = `
swagger: 2.0
basePath: /v2
produces: [application/xml]
securityDefinitions: { key: { type: apiKey, in: query, name: key } }
parameters:
  Age: { name: age, in: formData, type: integer, required: true, maximum: 30 }
paths:
  /pets:
    get:
      produces: [application/json]
      parameters: [{ name: ids, in: query, type: array, collectionFormat: tsv, items: { type: integer } }]
      responses: { 200: { headers: { X-Total: { type: integer, enum: [2] } }, schema: { $ref: '#/definitions/Pet' } } }
    put:
      parameters: [{ $ref: '#/parameters/Age' }, { name: name, in: formData, type: string }]
      responses: { 200: { examples: { application/json: { saved: true } } } }
    post:
      security: [{ key: [] }]
      parameters: [{ name: pet, in: body, required: true, schema: { $ref: '#/definitions/Pet' } }]
      responses: { 201: { schema: { $ref: '#/definitions/Pet' } } }
definitions:
  Pet: { type: object, required: [name], properties: { name: { type: string, enum: [Rex], x-nullable: true } } }
`;
  const { mock } = await serve(['--spec', 'api.yaml', '--validate-security'], { files: { 'api.yaml': spec } });
  const form = (body) =>
    mock('PUT /v2/pets', { body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });
  expect(await mock('GET /v2/pets?ids=1%092')).toMatchObject({ headers: { 'x-total': '2' }, json: { name: 'Rex' } });
  expect((await mock('GET /pets?ids=1,2')).status).toBe(400);
  expect((await form('age=3')).json).toEqual({ saved: true });
  expect((await form('age=31')).json.errors).toEqual([{ in: 'body', path: '/age', message: 'must be <= 30' }]);
  expect((await mock('POST /pets', { json: { name: null } })).status).toBe(401);
  expect((await mock('POST /pets?key=k', { json: { name: null } })).text).toContain('<Pet><name>Rex</name></Pet>');
});

it('demands the declared credentials under --validate-security', async () => {
  const securitySchemes = {
    basic: { type: 'http', scheme: 'basic' },
    oauth: { type: 'oauth2' },
    header: { type: 'apiKey', in: 'header', name: 'X-Key' },
    cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
  };
  const responses = answering({ example: 1 });
  const paths = { '/closed': { get: { responses } }, '/open': { get: { responses, security: [] } } };
  const document = {
    components: { securitySchemes },
    security: [{ basic: [] }, { oauth: [] }, { header: [], cookie: [] }],
  };
  const [strict, lax] = await Promise.all([
    serveSpec(paths, { ...document, args: ['--validate-security'] }),
    serveSpec(paths, document),
  ]);
  const attempts = [
    {},
    { 'x-key': 'k' },
    { authorization: 'Basic xx' },
    { 'x-key': 'k', cookie: 'sid=1' },
    { authorization: 'Basic YTpi' },
    { authorization: 'bearer t' },
  ];
  const answers = await Promise.all(attempts.map((headers) => strict.mock('GET /closed', { headers })));
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 200, 200, 200]);
  expect(answers[0].headers['www-authenticate']).toMatch(/Basic .*Bearer /);
  expect([(await strict.mock('GET /open')).status, (await lax.mock('GET /closed')).status]).toEqual([200, 200]);
});

it('warns of each broken operation at its place, and serves the others', async () => {
  const spec = `${HEAD}paths:
  /null:
    get:
  /un{closed:
    get: { responses: { 200: {} } }
  /dangling:
    get: { responses: { 200: { content: { application/json: { schema: { $ref: '#/components/schemas/Pett' } } } } } }
  /good:
    get: { responses: { 200: { content: { application/json: { example: 1, example: 2 } } } } }
components: { schemas: { Pet: { x-faker: person.firstNam } } }
`;
  const server = await serve(['--spec', 'api.yaml'], { files: { 'api.yaml': spec } });
  const warnings = server.logs().filter(({ level }) => level === 'warn');
  expect(warnings.map(({ place }) => place.split(':')[1]).sort()).toEqual(['11', '12', '5', '7', '9']);
  expect(warnings.map(({ msg }) => msg).join()).toContain('Did you mean "Pet"?');
  expect([(await server.mock('GET /good')).json, (await server.mock('GET /dangling')).status]).toEqual([2, 200]);
});

it.each([
  ['a BOM', (text) => `\ufeff${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16 with no BOM', (text) => Buffer.from(text, 'utf16le').swap16()],
])('loads a document and a config with %s', async (_name, save) => {
  const spec = JSON.stringify(
    { openapi: '3.0.0', paths: { '/a': { get: { responses: answering({ example: 'é' }) } } } },
    null,
    1,
  );
  const config =
    'http:\n  openapi_spec: api.json\n\nroutes:\n  - path: /b\n    response:\n      body: |\n        é\n        è\n';
  const { mock } = await serve([], { files: { 'api.json': save(spec), 'mockforge.yaml': save(config) } });
  expect([(await mock('GET /a')).json, (await mock('GET /b')).text]).toEqual(['é', 'é\nè\n']);
});

describe('from a URL', () => {
  const referring = (reference) =>
    JSON.stringify({
      openapi: '3.0.0',
      paths: { '/x': { get: { responses: answering({ schema: { $ref: reference } }) } } },
    });

  it('follows a redirect, and references on the same server', async () => {
    const { url } = await upstream((request, response) => {
      if (request.url === '/latest') response.writeHead(302, { location: '/v2/api.json' }).end();
      else response.end({ '/v2/api.json': referring('kind.yaml'), '/v2/kind.yaml': 'enum: [remote]' }[request.url]);
    });
    expect((await (await serve(['--spec', `${url}/latest`])).mock('GET /x')).json).toBe('remote');
  });

  it('reaches another server only when outbound.allow lists it', async () => {
    const other = await upstream((_request, response) => response.end('enum: [other]'));
    const { url } = await upstream((_request, response) => response.end(referring(`${other.url}/kind.yaml`)));
    expect(await run(['validate', '--spec', url])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`127.0.0.1:${other.port} is not in outbound.allow`),
    });
    const { mock } = await serve(['--spec', url], { env: { MOCKFORGE_OUTBOUND_ALLOW: `127.0.0.1:${other.port}` } });
    expect((await mock('GET /x')).json).toBe('other');
  });

  it('reads a local file only under files.root', async () => {
    const folder = folderWith({ 'in/kind.yaml': 'enum: [local]', 'inside/kind.yaml': 'enum: [sibling]' });
    const { url } = await upstream((request, response) =>
      response.end(referring(pathToFileURL(`${folder}${request.url}/kind.yaml`).href)),
    );
    const env = { MOCKFORGE_FILES_ROOT: `${folder}/in` };
    expect((await run(['validate', '--spec', `${url}/in`])).stderr).toContain('only under files.root');
    expect((await run(['validate', '--spec', `${url}/inside`], { env })).stderr).toContain('leads out of the folder');
    expect((await run(['validate', '--spec', `${url}/in`], { env })).status).toBe(0);
  });

  it.each([
    ['an error', (response) => response.writeHead(404).end(), {}, 'answered 404'],
    ['no answer', () => undefined, { MOCKFORGE_OUTBOUND_TIMEOUT_MS: '300' }, 'within 300 ms'],
    [
      'too much',
      (response) => response.end('x'.repeat(2000)),
      { MOCKFORGE_MAX_DOCUMENT_BYTES: '1000' },
      'larger than 1000 bytes',
    ],
  ])('ends the start on %s', async (_name, answer, env, message) => {
    const { url } = await upstream((_request, response) => answer(response));
    expect(await run(['serve', '--spec', url], { env })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  });
});
