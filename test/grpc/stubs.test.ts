import { beforeEach, describe, expect, test } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { proto3, serveProtos, SHOP, stubFor } from './support.js';

const TYPES = proto3(
  `
import "google/protobuf/any.proto";
import "google/protobuf/duration.proto";
import "google/protobuf/struct.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
import "google/rpc/status.proto";
import "google/rpc/error_details.proto";
service Types {
  rpc Echo(All) returns (All);
  rpc Time(google.protobuf.StringValue) returns (google.protobuf.Timestamp);
  rpc Count(google.protobuf.Timestamp) returns (google.protobuf.Int64Value);
  rpc ReadStatus(google.rpc.Status) returns (google.rpc.Status);
  rpc ReadInfo(google.rpc.ErrorInfo) returns (google.rpc.ErrorInfo);
}
message All {
  uint64 big = 1;
  sint64 negative = 2;
  map<int32, string> by_number = 3;
  google.protobuf.Any packed = 4;
  google.protobuf.Struct extra = 5;
  google.protobuf.Timestamp at = 6;
  google.protobuf.Duration ttl = 7;
  bytes raw = 8;
  bool flag = 9;
  repeated All many_more = 10;
}`,
  'types',
);

const grpc = {
  stubs: [stubFor('Get', { body: { note: 'from stubs' } }, { match: { order_id: 'file' } })],
  overrides: [
    { service: 'Orders', method: 'Get', match: { orderId: 'old' }, response: { body: { note: 'from overrides' } } },
  ],
};
const server = await serveProtos({ 'shop.proto': SHOP, 'types.proto': TYPES }, { grpc, args: ['--ephemeral'] });
const { call, open, methods } = server;
const api = clientOf(server);
const add = (...stub) => api.grpc.createStub(stubFor(...stub));
const addTyped = (method, response, others?) =>
  api.grpc.createStub({ service: 'types.Types', method, response, ...others });
const noteOf = async (...request) => (await call('Get', ...request)).reply?.note;
const HIT = { body: { note: 'hit' } };

beforeEach(() => api.reset());

describe('matching', () => {
  test("both of the config's lists are read, and an API stub comes before them", async () => {
    expect([await noteOf({ order_id: 'file' }), await noteOf({ order_id: 'old' })]).toEqual([
      'from stubs',
      'from overrides',
    ]);
    await add('Get', HIT, { match: { order_id: 'file' } });
    expect(await noteOf({ order_id: 'file' })).toBe('hit');
  });

  test.each([
    [{ match: { shipTo: { postal_code: 10115 } } }, { ship_to: { postal_code: '10115' } }, { ship_to: {} }],
    [{ match: { state: 'STATE_UNSPECIFIED' } }, {}, { state: 'OPEN' }],
    [{ match: { state: 2 } }, { state: 'PAID' }, {}],
    [{ match: { order_id: '', tags: [] } }, {}, { tags: ['a'] }],
    [{ match: { limit: 0 } }, { limit: 0 }, {}],
    [{ match: { limit: { absent: true } } }, {}, { limit: 0 }],
    [{ match: { order_id: { absent: true }, tags: { absent: true } } }, {}, { tags: ['a'] }],
    [
      { match: { state: { absent: false }, tags: { absent: false } } },
      { state: 'OPEN', tags: [''] },
      { state: 'OPEN' },
    ],
    [{ match: { amount: { absent: false } } }, { amount: 10 }, {}],
    [{ match: { amount: 9007199254740993n } }, { amount: '9007199254740993' }, { amount: '9007199254740992' }],
    [{ match: { weight: 0.1 } }, { weight: 0.1 }, { weight: 0.2 }],
    [{ match: { tags: [{ regex: '^b' }] } }, { tags: ['a', 'bc'] }, { tags: ['ab'] }],
    [{ match: { tags: { equals: ['a'] } } }, { tags: ['a'] }, { tags: ['a', 'b'] }],
    [{ match: { ship_to: { regex: 'a' } } }, { ship_to: { regex: 'a' } }, { ship_to: { regex: 'ab' } }],
    [
      { match: { ship_to: { equals: { postal_code: 'a' } } } },
      { ship_to: { postal_code: 'a' } },
      { ship_to: { postal_code: 'a', regex: 'b' } },
    ],
    [
      { condition: '$.amount > 1000 && request.shipTo.postal_code == 1' },
      { amount: 1001, ship_to: { postal_code: '1' } },
      { amount: 1000 },
    ],
    [{ condition: '$.order_id == $.orderId && request.weight == 0.1' }, { order_id: 'a', weight: 0.1 }, {}],
  ])('case %#', async (demands, matching, other) => {
    await add('Get', HIT, demands);
    expect(await noteOf(matching)).toBe('hit');
    expect(await noteOf(other)).not.toBe('hit');
  });

  test.each([{ metadata: { 'X-Tenant': { regex: '^eu-' } } }, { condition: "header[x-tenant] == 'eu-1'" }])(
    'on metadata: %j',
    async (demands) => {
      await add('Get', { body: { note: '{{metadata.x-tenant}}' } }, demands);
      expect(await noteOf({}, { metadata: { 'x-tenant': 'eu-1' } })).toBe('eu-1');
      expect(await noteOf({}, { metadata: { 'x-tenant': 'us-1' } })).not.toBe('us-1');
    },
  );

  test('priority decides, then what a stub demands, then its age', async () => {
    await add('Get', { body: { note: 'urgent' } }, { priority: 1, times: 1 });
    await add('Get', { body: { note: 'demanding' } }, { match: { state: 'OPEN' }, times: 1 });
    await add('Get', { body: { note: 'older' } });
    await add('Get', { body: { note: 'newer' } });
    const notes = [await noteOf({ state: 'OPEN' }), await noteOf({ state: 'OPEN' }), await noteOf({ state: 'OPEN' })];
    expect(notes).toEqual(['urgent', 'demanding', 'newer']);
  });

  test('among many stubs the order is the same, a change is seen, and the nearest is found', async () => {
    for (let at = 0; at < 8; at++)
      await add('Get', { body: { note: `n${at}` } }, { id: `s${at}`, match: { amount: at, state: 'OPEN' } });
    await add('Get', { body: { note: 'tenant' } }, { metadata: { 'X-Tenant': 'eu' }, times: 1 });
    const ask = (amount, tenant?) => noteOf({ amount, state: 'OPEN' }, { metadata: { 'x-tenant': tenant } });
    expect([await ask(0), await ask(3, 'eu'), await ask(3, 'eu')]).toEqual(['n0', 'tenant', 'n3']);
    await add('Get', HIT, { id: 'newer', match: { amount: { regex: '^3$' } } });
    expect(await ask(3)).toBe('hit');
    await api.grpc.deleteStub('newer');
    expect(await ask(3)).toBe('n3');
    await ask(99, 'eu');
    await call('Get', { amount: 5 });
    expect((await api.listRequests({ limit: 2 })).data.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('is s5, which differs in /state'),
      expect.stringContaining('has no use left'),
    ]);
  });

  test('a list of responses is served in turn', async () => {
    await add('Get', [{ status: 'Unavailable' }, { status: 8 }, HIT]);
    const statuses = [];
    for (let turn = 0; turn < 4; turn++) statuses.push((await call('Get')).status);
    expect(statuses).toEqual(['UNAVAILABLE', 'RESOURCE_EXHAUSTED', 'OK', 'OK']);
  });

  test('the journal names the nearest stub of a call that none matches', async () => {
    await add('List', HIT, { id: 'far', match: { order_id: 'a', state: 'PAID' } });
    await add('List', HIT, { id: 'near', match: { order_id: 'b', state: 'OPEN' } });
    await call('List', { order_id: 'c', state: 'OPEN' });
    const [entry] = (await api.listRequests()).data;
    expect(entry).toMatchObject({
      stage: 'proto',
      reason: 'no stub matches; the nearest is near, which differs in /orderId (expected "b", got "c")',
    });
  });
});

describe('replies', () => {
  test('templates see the request and earlier fields, and take the type of their field', async () => {
    await api.setClock({ now: '2030-01-02T03:04:05Z', frozen: true });
    const body = {
      orderId: '{{request.amount + 1}}',
      amount: '{{now}}',
      ship_to: { postal_code: 'P-{{order_id}}' },
      note: '{{ship_to.postalCode | lower}} \\{{kept}}',
      state: '{{request.state}}',
      tags: '{{request.tags}}',
    };
    await add('Get', { body });
    expect((await call('Get', { amount: '9007199254740993', state: 'PAID', tags: ['a', '{{now}}'] })).reply).toEqual({
      order_id: '9007199254740994',
      amount: '1893553445',
      ship_to: { postal_code: 'P-9007199254740994' },
      note: 'p-9007199254740994 {{kept}}',
      state: 'PAID',
      tags: ['a', '{{now}}'],
    });
  });

  test('ProtoJSON is exact on the wire', async () => {
    const body = {
      big: 18446744073709551615n,
      negative: '-9223372036854775808',
      by_number: { 7: 'seven' },
      packed: { '@type': 'google.protobuf.Int32Value', value: 5 },
      extra: { on: true },
      at: '2030-01-01T00:00:00.000000007Z',
      ttl: '1.5s',
      raw: 'AP8=',
    };
    await addTyped('Echo', { body });
    expect((await call('types.Types/Echo')).reply).toMatchObject({
      big: '18446744073709551615',
      negative: '-9223372036854775808',
      by_number: { 7: 'seven' },
      packed: { type_url: 'type.googleapis.com/google.protobuf.Int32Value', value: Buffer.from([8, 5]) },
      extra: { fields: { on: { boolValue: true } } },
      at: { seconds: '1893456000', nanos: 7 },
      ttl: { seconds: '1', nanos: 500_000_000 },
      raw: Buffer.from([0, 255]),
    });
  });

  test("a map's key must be within its type, also beside a template", async () => {
    const body = { by_number: { 2147483648: '{{uuid}}' } };
    await expect(addTyped('Echo', { body })).rejects.toThrow('A key of body.by_number must be of the type int32');
  });

  test('a request can be matched inside its map and its Any, and echoed whole', async () => {
    const match = { by_number: { 1: 'a' }, packed: { '@type': 'shop.Address', postal_code: 'x' } };
    await addTyped('Echo', { body: '{{request}}' }, { match });
    const packed = { type_url: 'type.googleapis.com/shop.Address', value: Buffer.from('\n\x01x') };
    const request = { big: '18446744073709551615', by_number: { 1: 'a', 2: 'b' }, packed, flag: true };
    expect((await call('types.Types/Echo', request)).reply).toEqual(request);
  });

  test('a request with thousands of messages is matched and read as a small one is', async () => {
    const condition = "request.many_more[2999].negative == -1 && request.manyMore[0].raw == ''";
    await addTyped('Echo', { body: '{{request}}' }, { match: { flag: false }, condition });
    const last = { negative: '-1', by_number: { 1: 'a' }, ttl: { seconds: '1' } };
    const many = (item) => ({ many_more: [...Array(2999).fill({}), item] });
    const { reply } = await call('types.Types/Echo', many({ ...last, at: { seconds: '999999999999999' } }));
    expect(reply).toEqual(many(last));
  });

  test('a float is matched inside an Any', async () => {
    await addTyped('Echo', { body: { big: 1 } }, { match: { packed: { '@type': 'shop.Query', weight: 0.1 } } });
    const value = methods['shop.Orders/Get'].requestSerialize({ weight: 0.1 });
    const { reply } = await call('types.Types/Echo', { packed: { type_url: 'type.googleapis.com/shop.Query', value } });
    expect(reply).toEqual({ big: '1' });
  });

  test('a bare timestamp or wrapper is the whole request or reply', async () => {
    await addTyped('Time', { body: '{{request}}' }, { match: { regex: '^2030' } });
    await addTyped('Count', { body: 9007199254740993n }, { match: '1970-01-01T01:01:00+01:00' });
    expect((await call('types.Types/Time', { value: '2030-01-01T00:00:00Z' })).reply).toEqual({
      seconds: '1893456000',
    });
    expect((await call('types.Types/Count', { seconds: 60 })).reply).toEqual({ value: '9007199254740993' });
  });

  test('a value that has no ProtoJSON does not fail the call', async () => {
    const packed = { type_url: 'example.com/not.Known', value: Buffer.from([8, 1]) };
    expect((await call('types.Types/Echo', { at: { seconds: '999999999999999' }, packed, flag: true })).status).toBe(
      'OK',
    );
    const [{ request, warnings }] = (await api.listRequests()).data;
    expect(JSON.parse(request.body)).toMatchObject({ packed: { '@type': 'example.com/not.Known' }, flag: true });
    expect(warnings).toEqual([expect.stringContaining('google.protobuf.Timestamp')]);
  });

  test('an error carries its message, headers, trailers and rich details', async () => {
    await add('Get', {
      status: 'NOT_FOUND',
      message: 'No order {{request.order_id}}',
      headers: { 'X-Seen': '{{request.order_id}}', 'x-raw-bin': 'AP8=' },
      trailers: { 'x-retry': 'never' },
      details: [{ '@type': 'google.rpc.ErrorInfo', reason: 'GONE', metadata: { id: '{{request.order_id}}' } }],
    });
    const { status, message, headers, trailers } = await call('Get', { order_id: 'é\n1' });
    expect([status, message]).toEqual(['NOT_FOUND', 'No order é\n1']);
    expect(headers).toMatchObject({ 'x-seen': ['%C3%A9%0A1'], 'x-raw-bin': [Buffer.from([0, 255])] });
    expect([trailers['x-retry'], trailers['x-mockforge-error']]).toEqual([['never'], undefined]);
    const rich = methods['types.Types/ReadStatus'].requestDeserialize(trailers['grpc-status-details-bin'][0]);
    expect(rich).toMatchObject({ code: 5, message });
    const info = methods['types.Types/ReadInfo'].requestDeserialize(rich.details[0].value);
    expect(info).toEqual({ reason: 'GONE', metadata: { id: 'é\n1' } });
    const [{ response }] = (await api.listRequests()).data;
    expect(response.headers).toMatchObject({
      'grpc-message': message,
      'grpc-status-details': expect.stringContaining('GONE'),
    });
  });

  test.each([
    [{ body: { amount: 'n{{request.order_id}}' } }, /shop\.Order\.amount/],
    [{ status: '{{request.order_id}}' }, /not a gRPC status/],
    [{ trailers: { big: '{{#repeat 20000}}x{{/repeat}}' } }, /may take 16384/],
  ])("a template that fails is the server's own error: %j", async (response, text) => {
    await add('Get', response);
    const trailers = { 'x-mockforge-error': ['template_failed'] };
    expect(await call('Get', { order_id: 'a' })).toMatchObject({
      status: 'INTERNAL',
      message: expect.stringMatching(text),
      trailers,
    });
  });
});

describe('streams', () => {
  test('a server stream may end in an error', async () => {
    const stream = [{ body: { note: 'a' } }, { body: { note: 'b' }, delay_ms: 5, repeat: 2 }];
    await add('List', { stream, status: 'ABORTED' });
    expect(await call('List')).toMatchObject({
      status: 'ABORTED',
      replies: [{ note: 'a' }, { note: 'b' }, { note: 'b' }],
    });
  });

  test('each message of a bidirectional stream is matched, and a status ends it', async () => {
    await add('Chat', { stream: [HIT, HIT], trailers: { seen: 'yes' } }, { match: { order_id: 'twice' } });
    await add('Chat', { stream: [] }, { match: { order_id: 'quiet' } });
    await add('Chat', { body: { note: 'bye' }, status: 'OK' }, { match: { order_id: 'bye' } });
    const messages = [{ order_id: 'quiet' }, { order_id: 'twice' }];
    expect(await call('Chat', messages)).toMatchObject({ replies: [HIT.body, HIT.body], trailers: { seen: ['yes'] } });
    const chat = open('Chat');
    chat.write({ order_id: 'bye' });
    expect(await chat.outcome).toMatchObject({ status: 'OK', replies: [{ note: 'bye' }] });
  });

  test("any message of a client's stream may choose its answer, which takes one use", async () => {
    await add('Upload', { body: { note: 'any' } });
    const body = { note: '{{request.order_id}} of {{_message_count}}' };
    await add('Upload', { body }, { match: { state: 'PAID' }, times: 2 });
    const messages = [{}, { state: 'PAID', order_id: 'a' }, { state: 'PAID', order_id: 'b' }, {}];
    const notes = [];
    for (let turn = 0; turn < 3; turn++) notes.push((await call('Upload', messages)).reply.note);
    expect(notes).toEqual(['b of 4', 'b of 4', 'any']);
  });

  test("a failure does not wait for the end of a client's stream", async () => {
    await add('Upload', { status: 'INVALID_ARGUMENT' }, { match: { order_id: 'bad' } });
    const upload = open('Upload');
    for (const order_id of ['good', 'bad']) upload.write({ order_id });
    expect((await upload.outcome).status).toBe('INVALID_ARGUMENT');
  });
});

test.each([
  [{ service: 'shop.Order' }, '/service', 'Did you mean shop.Orders?'],
  [{ method: 'Delete' }, '/method', 'Its methods are Get, List, Upload, Chat.'],
  [{ match: { order: 1 } }, '/match/order', 'match.order is not a field of shop.Query.'],
  [{ match: { state: 'PAYD' } }, '/match/state', 'Did you mean PAID?'],
  [{ match: { tags: 'a' } }, '/match/tags', 'match.tags must be a list'],
  [{ condition: 'request.oder_id == 1' }, '/condition', 'Did you mean request.order_id?'],
  [{ response: [] }, '/response', 'response is empty.'],
  [
    { response: { body: { ship_to: { postalcod: 'a' } } } },
    '/response/body/ship_to/postalcod',
    'Did you mean postal_code?',
  ],
  [
    { response: { body: { note: '{{uuid}}', amount: 1.5 } } },
    '/response/body/amount',
    'body.amount must be of the type int64, not 1.5.',
  ],
  [{ response: { body: { tags: ['a', {}] } } }, '/response/body/tags/1', 'body.tags[1] must be of the type string'],
  [{ response: { body: { card: 'a', voucher: 'b' } } }, '/response/body/voucher', 'belong to the oneof payment'],
  [{ response: { body: 'text' } }, '/response/body', 'must be an object with the fields of shop.Order'],
  [{ response: { stream: [{}] } }, '/response/stream', 'sends one reply'],
  [{ response: { status: 'NOT_FOUND', body: {} } }, '/response/body', 'sends no reply when it fails'],
  [{ response: { status: 404 } }, '/response/status', '404 is not a gRPC status.'],
  [
    { response: { status: 5, details: [{ '@type': 'ErrorInfo' }] } },
    '/response/details/0/@type',
    'Did you mean google.rpc.ErrorInfo?',
  ],
  [{ response: { headers: { 'grpc-status': '1' } } }, '/response/headers/grpc-status', "the protocol's own"],
  [{ response: { trailers: { etag: ['a', 'b'] } } }, '/response/trailers/etag', 'cannot repeat'],
])('a stub with %j is refused at its place', async (change, path, text) => {
  const { status, json } = await server.admin('POST /api/grpc/stubs', { json: { ...stubFor('Get', {}), ...change } });
  expect([status, json.errors]).toEqual([400, [{ in: 'body', path, message: expect.stringContaining(text) }]]);
  expect((await api.grpc.listStubs()).total).toBe(0);
});

test('a stub is read, replaced and deleted', async () => {
  const stub = await add('Get', HIT, { id: 'one', times: 1 });
  expect([await api.grpc.getStub('one'), await noteOf()]).toEqual([stub, 'hit']);
  await expect(add('Get', HIT, { id: 'one' })).rejects.toThrow('already');
  await api.grpc.replaceStub('one', stub);
  expect(await noteOf()).toBe('hit');
  await api.grpc.replaceStub('one', stubFor('Get', HIT));
  await api.grpc.deleteStub('one');
  expect(await noteOf()).not.toBe('hit');
  await expect(api.grpc.getStub('one')).rejects.toThrow('has no gRPC stub');
});
