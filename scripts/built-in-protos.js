// Writes dist/protos: the files that any proto may import, and the compiled services that the gRPC mock always has.
// Their packages are far larger than these few files, so they are needed only to build.
import { execSync } from 'node:child_process';
import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const TARGET = 'dist/protos';

const GOOGLE = ['api', 'longrunning', 'rpc', 'rpc/context', 'type'];

/** The package's folder for each folder of imports. */
const FOLDERS = {
  ...Object.fromEntries(GOOGLE.map((name) => [`google/${name}`, `google-proto-files/google/${name}`])),
  'grpc/health/v1': 'grpc-health-check/proto/health/v1',
  'grpc/reflection/v1': '@grpc/reflection/build/proto/grpc/reflection/v1',
  'grpc/reflection/v1alpha': '@grpc/reflection/build/proto/grpc/reflection/v1alpha',
};

/** With the types that a status's details or any other `Any` may hold without an import. */
const COMPILED = [
  'grpc/health/v1/health',
  'grpc/reflection/v1/reflection',
  'grpc/reflection/v1alpha/reflection',
  'google/rpc/status',
  'google/rpc/error_details',
  ...['empty', 'field_mask', 'struct', 'timestamp', 'wrappers'].map((name) => `google/protobuf/${name}`),
];

export function writeBuiltInProtos() {
  for (const [folder, source] of Object.entries(FOLDERS)) {
    for (const name of readdirSync(`node_modules/${source}`).filter((each) => each.endsWith('.proto')))
      cpSync(`node_modules/${source}/${name}`, `${TARGET}/${folder}/${name}`);
  }
  cpSync('node_modules/google-proto-files/LICENSE', `${TARGET}/LICENSE`);

  const index = `${TARGET}/index.proto`;
  writeFileSync(index, `syntax = "proto3";\n${COMPILED.map((name) => `import "${name}.proto";\n`).join('')}`);
  const options = `--path ${index} --as-file-descriptor-set --exclude-source-info -o ${TARGET}/built-in.binpb`;
  execSync(`${path.join('node_modules', '.bin', 'buf')} build ${TARGET} ${options}`, { stdio: 'inherit' });
  rmSync(index);
}
