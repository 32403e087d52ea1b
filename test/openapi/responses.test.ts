import { beforeAll, describe, expect, it } from 'vitest';
import { serve } from '../support/server.js';

const SPEC = `
openapi: 3.0.3
info: { title: Responses, version: 1.0 }
paths:
  /choice:
    get:
      responses:
        default: { content: { application/problem+json: { example: { from: default } } } }
        '404': { content: { application/json: { examples: { gone: { value: { from: gone } } } } } }
        5XX: { content: { application/json: { example: { from: range } } } }
        '202': { content: { application/json: { example: { from: 202 } } } }
        '201':
          content:
            application/json:
              schema: { type: object, required: [from], properties: { from: { enum: [generated] } }, example: { from: schema } }
              examples:
                first: { value: { from: first } }
                second one: { $ref: '#/components/examples/Second' }
  /schema-example:
    get: { responses: { 2XX: { content: { application/json: { schema: { $ref: '#/components/schemas/WithExample' } } } } } }
  /empty:
    get: { responses: { '204': { description: '', content: { application/json: { example: {} } } } } }
    put: { responses: { '200': { description: '' } } }
  /written:
    get:
      responses:
        '200':
          content:
            application/json:
              schema: { properties: { version: { type: string } } }
              example: { day: 2024-01-02, version: 1.0, price: 10.50, id: 9007199254740993, foreign: '{{user_name}}' }
  /text-example:
    get:
      responses:
        '200':
          content:
            application/json:
              examples:
                document: { value: '{{#if (eq request.query.v "2")}}{"q": "{{request.query.q}}", "n":{{randInt 7 7}}}{{else}}[]{{/if}}' }
                word: { value: "{{#if (eq request.query.v '2')}}active_users{{else}}all_users{{/if}}" }
                broken: { value: '{not json' }
  /pets/{petId}:
    get:
      responses:
        '200':
          headers:
            X-Rate-Limit: { schema: { type: integer, minimum: 5, maximum: 5 } }
            Location: { example: '/pets/{{request.path.petId}}' }
            Content-Encoding: { schema: { type: string, enum: [gzip] } }
            Content-Length: { schema: { type: integer } }
            Transfer-Encoding: { example: chunked }
          content:
            application/xml: { schema: { $ref: '#/components/schemas/Pet' } }
            application/json: { schema: { $ref: '#/components/schemas/Pet' } }
            text/html: { example: '<p>{{request.query.q}}</p>' }
  /pets:
    get: { responses: { '200': { content: { '*/*': { schema: { type: array, items: { $ref: '#/components/schemas/Person' } } } } } } }
  /impossible:
    get: { responses: { '200': { content: { application/json: { schema: { type: integer, minimum: 5, maximum: 4 } } } } } }
components:
  examples:
    Second: { value: { from: second } }
  schemas:
    WithExample: { type: object, example: { from: schema } }
    Pet:
      type: object
      xml: { name: pet, namespace: 'urn:pets', prefix: p }
      properties:
        id: { type: integer, xml: { attribute: true } }
        name: { type: string, enum: ['R<x'] }
        password: { type: string, writeOnly: true }
        tags: { type: array, minItems: 1, maxItems: 1, xml: { wrapped: true }, items: { enum: [a], xml: { name: tag } } }
    Person:
      type: object
      required: [id, email, created_at]
      properties:
        id: { type: string }
        email: { type: string }
        created_at: { type: string, format: date-time }
        friends: { type: array, items: { $ref: '#/components/schemas/Person' } }
`;

const start = (...args) => serve(['--spec', 'api.yaml', ...args], { files: { 'api.yaml': SPEC } });
let server;
beforeAll(async () => (server = await start()) && undefined);

describe('the choice of response', () => {
  it.each([
    [{}, 201, 'first'],
    [{ prefer: 'example="second one"' }, 201, 'second'],
    [{ prefer: 'dynamic=true' }, 201, 'generated'],
    [{ prefer: 'respond-async, code=202' }, 202, 202],
    [{ prefer: 'code=404; example=gone' }, 404, 'gone'],
    [{ prefer: 'code=503' }, 503, 'range'],
    [{ prefer: 'code=418', accept: 'application/json' }, 418, 'default'],
    [{ 'x-mockforge-response-status': '404' }, 404, 'gone'],
    [{ 'x-mockforge-scenario': 'gone' }, 404, 'gone'],
  ])('%j', async (headers, status, from) => {
    const response = await server.mock('GET /choice', { headers });
    expect(response).toMatchObject({ status, json: { from } });
    expect(response.headers).not.toHaveProperty('x-mockforge-error');
  });

  it('says what there is when asked for what there is not', async () => {
    expect((await server.mock('GET /choice', { headers: { prefer: 'example=x' } })).json).toMatchObject({
      code: 'unknown_response',
      examples: ['first', 'second one', 'gone'],
    });
    expect((await server.mock('GET /empty', { headers: { prefer: 'code=500' } })).json).toMatchObject({
      status: 400,
      codes: ['204'],
    });
  });

  it("falls back on the schema's example", async () => {
    expect(await server.mock('GET /schema-example')).toMatchObject({ status: 200, json: { from: 'schema' } });
  });

  it.each([
    ['GET', 204],
    ['PUT', 200],
  ])('sends no body and no 406 where %s has none', async (method, status) => {
    const response = await server.mock(`${method} /empty`, { headers: { accept: 'text/csv' } });
    expect([response.status, response.text, response.headers['content-type']]).toEqual([status, '', undefined]);
  });
});

describe('examples', () => {
  it('are served as written', async () => {
    expect((await server.mock('GET /written')).text).toBe(
      '{"day":"2024-01-02","version":"1.0","price":10.50,"id":9007199254740993,"foreign":"{{user_name}}"}',
    );
    expect(server.logs().find(({ event }) => event === 'ready').specs[0].title).toBe('Responses 1.0');
  });

  it.each([
    ['document', { q: 'a"b', n: 7 }],
    ['word', 'active_users'],
    ['broken', '{not json'],
  ])('send the text %s as a document only when it is one', async (name, expected) => {
    expect(
      (await server.mock('GET /text-example?v=2&q=a%22b', { headers: { prefer: `example=${name}` } })).json,
    ).toEqual(expected);
  });
});

describe('negotiation', () => {
  it.each([
    [undefined, 'application/json'],
    ['*/*', 'application/json'],
    ['application/json;q=0.5, application/xml', 'application/xml'],
    ['application/*, application/json;q=0', 'application/xml'],
    ['text/*', 'text/html; charset=utf-8'],
  ])('Accept: %s gives %s', async (accept, type) => {
    expect((await server.mock('GET /pets/7', { headers: accept && { accept } })).headers['content-type']).toBe(type);
  });

  it('names the types in a 406', async () => {
    expect(await server.mock('GET /pets/7', { headers: { accept: 'image/png' } })).toMatchObject({
      status: 406,
      json: { accepted: ['application/xml', 'application/json', 'text/html'] },
    });
  });

  it("writes XML by the schema's hints, and escapes what goes into a page", async () => {
    expect((await server.mock('GET /pets/7', { headers: { accept: 'application/xml' } })).text).toBe(
      '<?xml version="1.0" encoding="UTF-8"?>\n<p:pet xmlns:p="urn:pets" id="7"><name>R&lt;x</name><tags><tag>a</tag></tags></p:pet>',
    );
    expect((await server.mock('GET /pets/7?q=%3Cb%3E', { headers: { accept: 'text/html' } })).text).toBe(
      '<p>&lt;b&gt;</p>',
    );
  });
});

it('sends declared headers, but none that describes the body', async () => {
  const { headers, text } = await server.mock('GET /pets/7%0D%0AX-Evil:%201');
  expect(headers).toMatchObject({
    'x-rate-limit': '5',
    location: expect.stringMatching(/^\/pets\/7/),
    'content-length': String(text.length),
  });
  expect(['content-encoding', 'transfer-encoding', 'x-evil'].filter((name) => name in headers)).toEqual([]);
});

describe('generated values', () => {
  it("echo the path's id with every digit, and leave out what is write-only", async () => {
    expect((await server.mock('GET /pets/9007199254740993')).text).toBe(
      '{"id":9007199254740993,"name":"R<x","tags":["a"]}',
    );
  });

  it('make a useful list that is fresh each time and heeds a limit', async () => {
    const [first, second, limited] = await Promise.all(
      ['', '', '?limit=2'].map((query) => server.mock(`GET /pets${query}`)),
    );
    expect(first.json.length).toBeGreaterThan(2);
    expect(first.json[0].email).toMatch(/^\S+@\S+\.\w+$/);
    expect(first.text).not.toBe(second.text);
    expect(limited.json).toHaveLength(2);
  });

  it('depend on the seed and the request alone', async () => {
    const [one, two, other] = await Promise.all(['1', '1', '2'].map((seed) => start('--seed', seed)));
    await two.mock('GET /pets?warm=up');
    const texts = await Promise.all([
      one.mock('GET /pets?a=1&b=2'),
      two.mock('GET /pets?b=2&a=1'),
      other.mock('GET /pets?a=1&b=2'),
      one.mock('GET /pets'),
    ]);
    expect(texts.map(({ text }) => text === texts[0].text)).toEqual([true, true, false, false]);
  });

  it('come as near as they can to a schema that nothing passes, with a warning', async () => {
    expect([4, 5]).toContain((await server.mock('GET /impossible')).json);
    expect((await server.waitForLog(({ msg }) => msg.includes('/impossible, so the nearest'))).place).toMatch(
      /^api\.yaml:\d+:\d+$/,
    );
  });
});
