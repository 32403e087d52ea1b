import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { folderWith, run, serve, upstream } from '../support/server.js';
import { BUF, connect, proto3, serveProtos, SHOP, stubFor } from './support.js';

const service = (name, imports = '', type = 'M') =>
  proto3(`${imports}\nmessage M {}\nservice S { rpc Do(${type}) returns (${type}); }`, name);
const TYPES = proto3('message Id { string id = 1; }', 'common');
const USES_TYPES = service('a', 'import "common/types.proto";', 'common.Id');
const validate = (files, args = [], env = {}) => run(['validate', ...args], { files, env });

function descriptorSetOf(files, ...options) {
  const cwd = folderWith(files);
  execFileSync(BUF, ['build', '-o', 'set.binpb', ...options], { cwd });
  return readFileSync(path.join(cwd, 'set.binpb'));
}

describe('discovery', () => {
  test('imports cross roots, and two roots may use the same file name', async () => {
    const files = {
      'one/api.proto': USES_TYPES,
      'two/api.proto': service('b'),
      'one/vendor/common/types.proto': TYPES,
    };
    const { stdout, stderr } = await validate(files, [], { MOCKFORGE_PROTO_DIR: 'one,two,one/vendor' });
    expect([stderr, stdout]).toEqual(['', expect.stringMatching(/gRPC one: 1 service, 1 method\ngRPC two: 1 service/)]);
  });

  test('descriptor sets are found or named, and are completed with the well-known types', async () => {
    const timed = service('timed', 'import "google/protobuf/timestamp.proto";', 'google.protobuf.Timestamp');
    const files = {
      'proto/shop.protoset': descriptorSetOf({ 'shop.proto': SHOP }),
      'proto/model.pb': Buffer.from([8, 1]),
      'timed.bin': descriptorSetOf({ 'timed.proto': timed }, '--exclude-imports', '--as-file-descriptor-set'),
    };
    const server = await serve(['--grpc-port', '0', '--descriptor-set', 'timed.bin'], { files });
    const { call } = connect(server.urls.grpc, { 'shop.proto': SHOP, 'timed.proto': timed });
    expect([(await call('Get')).status, (await call('timed.S/Do')).status]).toEqual(['OK', 'OK']);
    expect(server.stdout).toContain('proto/model.pb is not a descriptor set, so it is left out');
  });

  test('a byte-order mark, UTF-16 and any line ending load like clean text', async () => {
    const text = (name) =>
      proto3('service S { rpc Do(M) returns (M); }\nmessage M {\n  string a = 1; // é{{1 + 1}}\n}\n', name);
    const saved = {
      bom: `\ufeff${text('bom')}`,
      utf16: Buffer.from(`\ufeff${text('utf16').replaceAll('\n', '\r\n')}`, 'utf16le'),
      cr: text('cr').replaceAll('\n', '\r'),
    };
    const names = Object.keys(saved);
    const server = await serve(['--grpc-port', '0'], {
      files: Object.fromEntries(names.map((name) => [`proto/${name}.proto`, saved[name]])),
    });
    const { call } = connect(server.urls.grpc, Object.fromEntries(names.map((name) => [`${name}.proto`, text(name)])));
    for (const name of names) expect((await call(`${name}.S/Do`)).reply).toEqual({ a: 'é2' });
  });

  test('a server with no gRPC setting opens no such port, and says so to an upload', async () => {
    const server = await serve(['--ephemeral']);
    expect(server.urls.grpc).toBeUndefined();
    expect((await clientOf(server).grpc.putProtos('shop', SHOP)).warnings).toEqual([
      expect.stringContaining('--grpc-port'),
    ]);
  });
});

describe('a fault', () => {
  test("in a config's stub ends the start, with the line of the field", async () => {
    const config =
      'grpc:\n  stubs:\n    - service: shop.Orders\n      method: Get\n      response:\n        body:\n          amount: lots\n';
    const { status, stderr } = await run(['serve'], { files: { 'mockforge.yaml': config, 'proto/shop.proto': SHOP } });
    expect([status, stderr]).toEqual([
      1,
      'error: mockforge.yaml:7:11: body.amount must be of the type int64, not "lots".\n',
    ]);
  });

  test('in a proto is told by its line and column, and not again for each of its stubs', async () => {
    const files = {
      'mockforge.yaml': { grpc: { stubs: stubFor('Get', {}) } },
      'proto/v1/a.proto': proto3('message M {\n  strin a = 1;\n}'),
    };
    expect(await validate(files)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: proto\/v1\/a\.proto:4:3: .*strin.*\n$/),
    });
  });

  test('a port that is taken names its flag', async () => {
    const { port } = await upstream(() => undefined);
    const { status, stderr } = await run([
      'serve',
      '--http-port',
      '0',
      '--admin-port',
      '0',
      '--grpc-port',
      String(port),
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/already in use\. Choose another with --grpc-port/)]);
  });
});

test('--watch sees a file that is added, changed, broken and removed', async () => {
  const server = await serveProtos(undefined, { args: ['--watch'] });
  const [file, text] = [path.join(server.cwd, 'proto/deep/er/a.proto'), service('a')];
  const { call } = connect(server.urls.grpc, { 'a.proto': text });
  const until = (method, status) =>
    vi.waitFor(async () => expect((await call(method, {}, { as: 'a.S/Do' })).status).toBe(status), { timeout: 20_000 });

  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text);
  await until('a.S/Do', 'OK');
  writeFileSync(file, text.replace('Do', 'Redo'));
  await until('a.S/Redo', 'OK');
  writeFileSync(file, 'message {');
  await server.waitForLog(({ event }) => event === 'reload_failed');
  expect((await call('a.S/Redo', {}, { as: 'a.S/Do' })).status).toBe('OK');
  rmSync(file);
  await until('a.S/Redo', 'UNIMPLEMENTED');
});

describe('an upload', async () => {
  const files = { 'imports/common/types.proto': TYPES, 'secret.proto': TYPES };
  const server = await serveProtos(
    { 'local.proto': service('local') },
    { config: { files: { root: 'imports' } }, files, args: ['--ephemeral'] },
  );
  symlinkSync('../secret.proto', path.join(server.cwd, 'imports/link.proto'));
  const api = clientOf(server);

  test('may be one proto, several, a form or a descriptor set', async () => {
    const form = new FormData();
    form.append('x/form.proto', new Blob([service('form', 'import "b.proto";')]), 'form.proto');
    form.append('file', new Blob([TYPES]), 'b.proto');
    const uploads = [
      await api.grpc.putProtos('text', `\n${USES_TYPES}`),
      await api.grpc.putProtos('several', { 'x/a.proto': service('several', 'import "b.proto";'), 'b.proto': TYPES }),
      await (await fetch(`${server.urls.admin}/api/grpc/protos/form`, { method: 'PUT', body: form })).json(),
      await api.grpc.putProtos('set', descriptorSetOf({ 'shop.proto': SHOP })),
    ];
    expect(uploads.map(({ services }) => services)).toEqual([['a.S'], ['several.S'], ['form.S'], ['shop.Orders']]);
    expect(uploads[2].files).toEqual(['x/form.proto', 'b.proto']);
    expect((await api.grpc.putProtos('copy', await api.grpc.getDescriptorSet('set'))).services).toEqual([
      'shop.Orders',
    ]);
  });

  test.each(['../secret.proto', 'link.proto', 'local.proto'])('cannot import %s', async (name) => {
    await expect(api.grpc.putProtos('a', service('a', `import "${name}";`))).rejects.toThrow(
      `a.proto:3:1: The import "${name}" was not found`,
    );
  });

  test.each([
    [{ '../a.proto': SHOP }, 'is not the name of a proto file'],
    [{ 'a.proto': SHOP, 'a.proto/b.proto': SHOP }, 'is both a file and a folder'],
    [{}, 'holds no proto'],
    ['message {', 'bad.proto:1:'],
  ])('of %j is refused', async (body, text) => {
    await expect(api.grpc.putProtos('bad', body)).rejects.toThrow(text);
  });

  test("cannot delete the files' protos", async () => {
    await expect(api.grpc.deleteProtos('proto')).rejects.toThrow('come from the config or a flag');
  });
});
