import { describe, expect, it } from 'vitest';
import { run, upstream } from '../support/server.js';

const SPEC =
  'openapi: 3.0.3\npaths:\n  /a:\n    get:\n      responses:\n        200:\n          content:\n            application/json:\n';
const route = (text) => `routes:\n  - path: /a\n    ${text}\n`;

describe('a broken file ends the start with status 1, its place and no stack trace', () => {
  it.each([
    ['api.yaml', 'openapi: 3.0.3\npaths:\n  /a: [1\n', /api\.yaml:4:1: This is not valid YAML/],
    ['api.json', '{\n  "openapi": "3.0.3"\n  "paths": {}\n}', /api\.json:3:3: This is not valid JSON: comma expected/],
    ['api.yaml', '<html></html>', /api\.yaml:1:1: This is not an OpenAPI or Swagger document/],
    ['api.yaml', '', /api\.yaml:1:1: This is not an OpenAPI/],
    ['api.yaml', 'info: {}\nopenapi: 4.0.0', /api\.yaml:2:1: The version "4\.0\.0" is not supported/],
    ['api.yaml', 'openapi: 3.0.3\npaths: [a]', /api\.yaml:2:1: `paths` must be a mapping/],
    [
      'api.yaml',
      `${SPEC}              schema: { $ref: gone.yaml }`,
      /api\.yaml:9:25: Cannot read gone\.yaml: there is no such file/,
    ],
    [
      'api.yaml',
      Buffer.from('openapi: 3.0.3\ninfo: { title: caf\xe9 }', 'latin1'),
      /api\.yaml:2:19: The file is not valid UTF-8\. Save it as UTF-8/,
    ],
    ['api.yaml', 'openapi: 3.0.3\na: &a [*a]', /api\.yaml:2:8: .*inside its own anchor/],
    ['mockforge.yaml', 'http:\n  prot: 1', /mockforge\.yaml:2:3: Unknown key "http\.prot"\. Did you mean "port"\?/],
    [
      'mockforge.yaml',
      'http:\n  port: 70000',
      /mockforge\.yaml:2:3: http\.port must be a whole number from 0 to 65535, not 70000/,
    ],
    ['mockforge.yaml', 'seed: 1\nseed: 2', /mockforge\.yaml:2:1: This key appears twice/],
    ['mockforge.yaml', 'openapi: 3.0.3', /mockforge\.yaml:1:1: .*pass it with --spec/],
    ['mockforge.yaml', 'http:\n  openapi_spec: gone.yaml', /mockforge\.yaml:2:3: Cannot read gone\.yaml/],
    ['mockforge.yaml', 'profiles:\n  ci:\n    sead: 1', /mockforge\.yaml:3:5: Unknown key "sead"/],
    ['mockforge.yaml', 'routes:\n  - response: {}', /mockforge\.yaml:2:5: routes\[0\]\.path is missing/],
    [
      'mockforge.yaml',
      'chaos:\n  latency: { min_ms: 9, max_ms: 1 }',
      /mockforge\.yaml:2:14: .*min_ms above its max_ms/,
    ],
    ['mockforge.yaml', route('response: { body: {{uuid}} }'), /mockforge\.yaml:3:\d+: .*Put quotes around/],
    ['mockforge.yaml', route('response: { condition: "query[a] ==" }'), /mockforge\.yaml:3:17: /],
    [
      'mockforge.yaml',
      route('response: { body: a, body_base64: YQ== }'),
      /mockforge\.yaml:3:26: A response has both body and body_base64/,
    ],
    [
      'mockforge.yaml',
      route('response: { body_base64: "not base64!" }'),
      /mockforge\.yaml:3:17: body_base64 is not base64/,
    ],
    ['mockforge.yaml', route('response: { body_file: gone.txt }'), /mockforge\.yaml:3:17: There is no file gone\.txt/],
    ['mockforge.yaml', route('response: { body_file: mockforge.yaml/a }'), /mockforge\.yaml:3:17: There is no file/],
    ['mockforge.yaml', route('response: { body_file: "{{request.query.f}}" }'), /mockforge\.yaml:3:17: .*files\.root/],
    [
      'mockforge.yaml',
      route('match: { query: { a: { regex: "(" } } }\n    response: {}'),
      /mockforge\.yaml:3:23: Invalid regular expression/,
    ],
  ])('%s: %s', async (name, content, message) => {
    const { status, stderr } = await run(
      ['serve', '--http-port=0', '--admin-port=0', ...(name.startsWith('api') ? ['--spec', name] : [])],
      { files: { [name]: content } },
    );
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(status).toBe(1);
  });
});

it('reports every fault of every file in one run', async () => {
  const files = { 'mockforge.yaml': `seed: x\n${route('response: { status: 99, condition: "(" }')}`, 'api.json': '{' };
  for (const command of ['serve', 'validate']) {
    const { stderr } = await run([command, '--spec', 'api.json'], { files, env: { MOCKFORGE_HTTP_PORT: 'eighty' } });
    expect(stderr.match(/^error: \S+/gm).map((line) => line.slice(7))).toEqual([
      'mockforge.yaml:4:17:',
      'mockforge.yaml:1:1:',
      'MOCKFORGE_HTTP_PORT:',
      'api.json:1:2:',
      'mockforge.yaml:4:29:',
    ]);
  }
});

it.each([
  ['an example', "              example: { id: '{{uuidd}}' }", /api\.yaml:9:26: .*uuidd.*uuid/],
  ["a schema's example", "              schema: { example: { id: '{{uuidd}}' } }", /api\.yaml:9:36: .*uuidd.*uuid/],
  ["a header's example", "          headers: { X-Id: { example: '{{uuidd}}' } }", /api\.yaml:9:30: .*uuidd.*uuid/],
])('makes an unknown name in %s a load error under response_template_expand: true', async (_, line, message) => {
  const { status, stderr } = await run(['serve', '--http-port=0', '--admin-port=0', '--spec', 'api.yaml'], {
    files: { 'api.yaml': SPEC + line },
    env: { MOCKFORGE_RESPONSE_TEMPLATE_EXPAND: 'true' },
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});

it.each([
  ['--http-port', '--admin-port'],
  ['--admin-port', '--http-port'],
])('names a busy port and %s', async (flag, other) => {
  const { port } = await upstream(() => undefined);
  expect(await run(['serve', flag, String(port), other, '0'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(new RegExp(`Port ${port} .* in use.* ${flag}`)),
  });
});

it.each([
  [['serve', '--sepc', 'a'], 'Did you mean --spec?'],
  [['serve', '--http-port', 'x'], '--http-port must be a whole number'],
  [['serve', '--validation', 'strict'], 'one of enforce, warn, off'],
  [['srve'], 'unknown command'],
  [[], 'Usage:'],
])('ends %j as bad usage', async (args, message) => {
  expect(await run(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

it.each([
  [['--profile', 'nope'], 'The profiles are ci.'],
  [['--config', 'gone.yaml'], 'Cannot read gone.yaml'],
  [['--role', 'http'], 'Add --redis-url'],
])('refuses %j', async (args, message) => {
  expect(await run(['serve', ...args], { files: { 'mockforge.yaml': 'profiles: { ci: {} }' } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
