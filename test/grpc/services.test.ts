import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { fromBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import { describe, expect, test } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { BUF, proto3, serveProtos, SHOP } from './support.js';

const WEB = proto3(
  `import "google/api/annotations.proto";
import "google/type/money.proto";
service Prices { rpc Get(google.type.Money) returns (google.type.Money) { option (google.api.http) = { get: "/price" }; } }`,
  'web',
);

const server = await serveProtos({ 'shop.proto': SHOP, 'web/prices.proto': WEB }, { args: ['--ephemeral'] });
const api = clientOf(server);

describe.each(['v1', 'v1alpha'])('reflection %s', (version) => {
  const reflect = async (request) =>
    (await server.call(`grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`, request)).reply;
  const filesFor = async (request) =>
    (await reflect(request)).file_descriptor_response.file_descriptor_proto.map(
      (bytes) => fromBinary(FileDescriptorProtoSchema, bytes).name,
    );

  test('lists the services', async () => {
    const { service } = (await reflect({ list_services: '' })).list_services_response;
    expect(service.map(({ name }) => name)).toEqual([
      'grpc.health.v1.Health',
      'grpc.reflection.v1.ServerReflection',
      'grpc.reflection.v1alpha.ServerReflection',
      'shop.Orders',
      'web.Prices',
    ]);
  });

  test('gives a file with all that it depends on', async () => {
    expect(await filesFor({ file_by_filename: 'web/prices.proto' })).toEqual([
      'web/prices.proto',
      'google/api/annotations.proto',
      'google/type/money.proto',
      'google/api/http.proto',
      'google/protobuf/descriptor.proto',
    ]);
  });

  test.each(['shop.Orders', 'shop.Orders.Get', 'shop.Query.limit', 'shop.PAID'])('finds %s', async (symbol) => {
    expect(await filesFor({ file_containing_symbol: symbol })).toEqual(['shop.proto']);
  });

  test('knows extensions', async () => {
    const type = 'google.protobuf.MethodOptions';
    const [number] = (await reflect({ all_extension_numbers_of_type: type })).all_extension_numbers_response
      .extension_number;
    const files = await filesFor({ file_containing_extension: { containing_type: type, extension_number: number } });
    expect([number, files[0]]).toEqual([72295728, 'google/api/annotations.proto']);
  });

  test('says what it lacks, and stays out of the journal', async () => {
    expect((await reflect({ file_containing_symbol: 'shop.Orders.Nope' })).error_response.error_code).toBe(5);
    expect((await reflect({})).error_response.error_code).toBe(3);
    expect((await api.listRequests({ stage: 'reflection' })).total).toBe(0);
  });
});

test('buf curl lists and calls with no schema', async () => {
  const curl = async (...args) =>
    (await promisify(execFile)(BUF, ['curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...args])).stdout;
  expect(await curl('--list-methods', server.urls.grpc)).toContain('shop.Orders/Chat\n');
  expect(JSON.parse(await curl('-d', '{"orderId":"o-1"}', `${server.urls.grpc}/shop.Orders/Get`)).orderId).toBe('o-1');
});

describe('health', () => {
  const check = (service, options?) => server.call('grpc.health.v1.Health/Check', { service }, options);

  test('knows the server and its services', async () => {
    expect([(await check('')).reply, (await check('shop.Orders')).reply]).toEqual([
      { status: 'SERVING' },
      { status: 'SERVING' },
    ]);
    expect((await check('shop.Nope')).status).toBe('NOT_FOUND');
    expect((await server.call('grpc.health.v1.Health/List')).reply.statuses['web.Prices']).toEqual({
      status: 'SERVING',
    });
  });

  test('never fails by chance, yet can be stubbed', async () => {
    const own = await api.createWorkspace();
    const { workspace } = own;
    await own.setChaos({ failures: { rate: 1 } });
    const response = { body: { status: 'NOT_SERVING' } };
    await own.grpc.createStub({ service: 'Health', method: 'Check', match: { service: 'shop.Orders' }, response });
    expect((await check('', { workspace })).reply.status).toBe('SERVING');
    expect((await check('shop.Orders', { workspace })).reply.status).toBe('NOT_SERVING');
  });

  test('a watch hears of an uploaded service', async () => {
    const own = await api.createWorkspace();
    const watch = server
      .open('grpc.health.v1.Health/Watch', { workspace: own.workspace })
      .end({ service: 'later.Orders' });
    expect(await once(watch, 'data')).toEqual([{ status: 'SERVICE_UNKNOWN' }]);
    const [change] = await Promise.all([
      once(watch, 'data'),
      own.grpc.putProtos('later', SHOP.replace('shop', 'later')),
    ]);
    expect(change).toEqual([{ status: 'SERVING' }]);
    watch.cancel();
  });
});
