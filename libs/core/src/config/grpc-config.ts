import { Field, types } from '../shapes/index.js';
import { MIB, port } from './common-types.js';
import { GrpcStubDefinition } from './grpc-stub-definition.js';

const stubs = types.list(types.section(GrpcStubDefinition));

/** The import root when none is named, counted from the working directory. */
export const DEFAULT_PROTO_DIR = 'proto';

export class GrpcConfig {
  @Field(types.boolean, 'Unset, the gRPC mock starts when any other key here is given, or `./proto` exists.', {
    env: ['MOCKFORGE_GRPC_ENABLED'],
  })
  enabled?: boolean;

  @Field(port, 'The port of the gRPC mock; 0 picks a free one.', {
    flag: '--grpc-port <port>',
    env: ['MOCKFORGE_GRPC_PORT'],
  })
  port = 50051;

  @Field(types.list(types.filePath), 'Import roots. Every proto under each is served. Unset, `./proto`.', {
    flag: '--proto-dir <dir>',
    env: ['MOCKFORGE_PROTO_DIR'],
  })
  proto_dir: string[] = [];

  @Field(types.list(types.filePath), 'Compiled protos to serve, from `buf build` or `protoc -o`.', {
    flag: '--descriptor-set <file>',
    env: ['MOCKFORGE_DESCRIPTOR_SET'],
  })
  descriptor_set: string[] = [];

  @Field(stubs, 'Answers of your own. They come before generated replies.')
  stubs: GrpcStubDefinition[] = [];

  @Field(stubs, 'More of the same list as `stubs`.')
  overrides: GrpcStubDefinition[] = [];

  @Field(types.integer(1, 256 * MIB), 'The largest request message, before and after it is inflated.', {
    env: ['MOCKFORGE_GRPC_MAX_MESSAGE_BYTES'],
  })
  max_message_bytes = 4 * MIB;

  @Field(types.integer(1, 1_000_000), 'The most calls that may be open at one time.', {
    env: ['MOCKFORGE_GRPC_MAX_CALLS'],
  })
  max_calls = 10_000;
}
