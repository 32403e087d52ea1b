import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { describeFault, GrpcConfig, Report } from '@mockforge/core';
import { loadConfiguredProtos } from '@mockforge/grpc';
import { expect, test } from 'vitest';
import { folderWith } from '../../../test/support/server.js';

const proto = (text) => `syntax = "proto3";\n${text}`;
const TYPES = proto('message Id {}');
const USES_TYPES = proto('import "common/types.proto";');

async function load(folder, { roots = ['proto'], sets = [], maxBytes = 100_000 } = {}) {
  const within = (names) => names.map((name) => path.join(folder, name));
  const config = Object.assign(new GrpcConfig(), { proto_dir: within(roots), descriptor_set: within(sets) });
  const report = new Report();
  const protos = await loadConfiguredProtos(config, { maxBytes, onFile: () => undefined }, report);
  const faults = [...report.errors, ...report.warnings].map(describeFault).join('\n');
  return { protos, faults: faults.replaceAll(`${folder}/`, '') };
}

test("the user's copy of a built-in file wins; hidden files and circles of links are passed over", async () => {
  const folder = folderWith({
    'proto/google/type/money.proto': proto('package google.type; message Cowrie {}'),
    'proto/google/protobuf/empty.proto': proto('package google.protobuf; message Hollow {}'),
    'proto/a.proto': proto(`import "google/type/money.proto"; import "google/protobuf/empty.proto";
      message M { google.type.Cowrie a = 1; google.protobuf.Hollow b = 2; }`),
    'proto/.backup/a.proto': 'broken',
  });
  symlinkSync('..', path.join(folder, 'proto/google/loop'));
  const files = ['a.proto', 'google/protobuf/empty.proto', 'google/type/money.proto'];
  expect(await load(folder)).toMatchObject({ protos: [{ name: 'proto', files }], faults: '' });
});

test('a well-known type may be used without its import, with a warning', async () => {
  const text = proto(
    'message M {\n  google.protobuf.Empty a = 1; google.protobuf.Empty b = 2; google.protobuf.BoolValue c = 3;\n}',
  );
  const { protos, faults } = await load(
    folderWith({ 'proto/a.proto': text, 'proto/b.proto': proto('import "google/protobuf/wrappers.proto";') }),
  );
  expect(protos).toHaveLength(1);
  expect(faults.split('\n')).toEqual([
    expect.stringMatching(/^proto\/a\.proto:3:3: .* Add import "google\/protobuf\/empty\.proto";$/),
    expect.stringContaining('wrappers.proto'),
  ]);
});

test.each([
  [
    { 'proto/a.proto': USES_TYPES },
    {},
    'proto/a.proto:2:1: The import "common/types.proto" was not found. Add the import root that holds it with --proto-dir',
  ],
  [
    { 'proto/a.proto': USES_TYPES, 'proto/vendor/common/types.proto': TYPES },
    {},
    'Add the import root proto/vendor with',
  ],
  [
    { 'api/a/a.proto': USES_TYPES, 'api/common/types.proto': TYPES },
    { roots: ['api/a'] },
    'Add the import root api with',
  ],
  [{ 'proto/a.proto': proto('import "../b.proto";'), 'b.proto': TYPES }, {}, 'no "." or ".."'],
  [
    { 'proto/a.proto': proto('import "google/protobuf/nope.proto";') },
    {},
    'proto/a.proto:2:1: The import "google/protobuf/nope.proto" was not found. Add the import root',
  ],
  [{ 'proto/a.proto': TYPES, 'proto/copy/a.proto': TYPES }, {}, 'give each a root of its own'],
  [{}, {}, 'Cannot look for protos in proto: there is no such folder.'],
  [{ 'proto/readme.txt': '' }, {}, 'There is no .proto file under proto.'],
  [{ 'proto/a.proto': TYPES }, { sets: ['proto/a.proto'] }, 'proto/a.proto is not a descriptor set.'],
  [{ 'proto/a.proto': TYPES, 'proto/b.proto': TYPES }, { maxBytes: 40 }, 'Raise limits.max_document_bytes.'],
])('the fault of case %# is told with its fix', async (files, options, text) => {
  expect((await load(folderWith(files), options)).faults).toContain(text);
});
