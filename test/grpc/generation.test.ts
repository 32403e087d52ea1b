import { expect, test } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { proto3, serveProtos } from './support.js';

const INTEGERS = [
  'int32',
  'int64',
  'uint32',
  'uint64',
  'sint32',
  'sint64',
  'fixed32',
  'fixed64',
  'sfixed32',
  'sfixed64',
];
const SCALARS = [...INTEGERS, 'float', 'double', 'string', 'bytes', 'bool'];
const WELL_KNOWN = [
  'Any',
  'Duration',
  'Empty',
  'FieldMask',
  'Struct',
  'Value',
  'ListValue',
  'Timestamp',
  'Int64Value',
  'BytesValue',
];
const IMPORTS = ['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers'];

const PROTOS = {
  'people.proto': proto3(
    `${IMPORTS.map((name) => `import "google/protobuf/${name}.proto";`).join('\n')}
import "google/type/color.proto";
service People {
  rpc UpdateUser(Change) returns (User);
  rpc Paint(Ask) returns (google.type.Color);
  rpc Misread(Ask) returns (Misreading);
  rpc GetUser(Ask) returns (User);
  rpc ListUsers(Ask) returns (Users);
  rpc Commented(Ask) returns (Notes);
  rpc Scalars(Ask) returns (EveryScalar);
  rpc Known(Ask) returns (EveryKnown);
  rpc Tree(Ask) returns (Node);
  rpc Now(Ask) returns (google.protobuf.Timestamp);
  rpc GetEmail(Ask) returns (google.protobuf.StringValue);
}
message Ask { string user_id = 1; int32 page_size = 2; map<string, string> labels = 3; }
message Change { User user = 1; }
message Misreading {
  int32 size = 1; // How many, such as {{randInt 1 3}}
}
enum Level { NONE = 0; LOW = 1; HIGH = 2; }
enum Lone { ONLY = 0; }
message User {
  string user_id = 1;
  string name = 2;
  string email = 3;
  int64 created_at = 4;
  Level level = 5;
  optional Lone lone = 6;
  oneof contact { string phone = 7; string website = 8; }
  map<int64, Level> by_number = 9;
  map<bool, string> by_flag = 10;
  bytes trace_id = 11;
  fixed64 start_time_unix_nano = 12;
}
message Users { repeated User users = 1; string next_page_token = 2; }
message Notes {
  map<string, string> labels = 10;
  string token = 1; // {{uuid}}
  string full_name = 2; // {{request.user_id == "7" ? "Ada King" : "Somebody Else"}}
  string email = 3; // {{full_name | replace(" ", ".") | lower}}@example.org
  int64 created_at = 4; // {{now}}
  google.protobuf.Timestamp expires = 5; // {{now+1h}}
  Level level = 6; // HIGH
  string prose = 7; // HIGH, or whatever the caller likes
  // {{uuid}} above a field is prose.
  string city = 8;
  message Inner {
    repeated int32 sizes = 1; // {{request.page_size * 2}}
  }
  Inner inner = 9;
  int32 count = 11; // See {{placeholder}}
}
message EveryScalar { ${SCALARS.map((type, at) => `optional ${type} a_${type} = ${at + 1}; repeated ${type} many_${type} = ${at + 51};`).join(' ')} }
message EveryKnown { ${WELL_KNOWN.map((type, at) => `google.protobuf.${type} the_${type} = ${at + 1};`).join(' ')} }
message Node { string label = 1; Node left = 2; repeated Node children = 3; map<string, Node> named = 4; }
`,
    'people',
  ),
  'old.proto': `syntax = "proto2"; package old;
service Old { rpc Get(Record) returns (Record); rpc Put(stream Record) returns (Record); }
message Record { required string name = 1; optional int32 size = 2 [default = 5]; optional group Part = 3 { required int32 id = 4; } extensions 10 to 20; }
extend Record { optional int64 serial = 10; repeated string marks = 11; optional float share = 12; }`,
  'new.proto': `edition = "2023"; package new;
service New { rpc Get(Record) returns (Record); }
message Record { string name = 1; int32 size = 2 [features.field_presence = IMPLICIT]; }`,
};

const server = await serveProtos(PROTOS, { args: ['--ephemeral'] });
const api = clientOf(server);
const ask = async (method, request = {}, on = server) => (await on.call(`people.People/${method}`, request)).reply;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

test('fields get values that suit their names, and an enum is not its zero value', async () => {
  const users = await Promise.all(Array.from({ length: 40 }, () => ask('GetUser')));
  for (const user of users) {
    expect(user).toMatchObject({
      user_id: expect.stringMatching(UUID),
      email: expect.stringMatching(/^\S+@\S+\.\w+$/),
      lone: 'ONLY',
    });
    expect(new Date(user.created_at * 1000).getFullYear()).toBeGreaterThan(2020);
    expect(user.start_time_unix_nano).toHaveLength(19);
    expect(user.trace_id).toHaveLength(16);
    expect(['phone', 'website'].filter((name) => name in user)).toHaveLength(1);
    expect(Object.keys(user.by_number).length * Object.keys(user.by_flag).length).toBeGreaterThan(0);
  }
  expect(new Set(users.map(({ level }) => level))).toEqual(new Set(['LOW', 'HIGH']));
  expect(new Set(users.map(({ contact }) => contact))).toEqual(new Set(['phone', 'website']));
});

test("a request's id is repeated, its page size kept, and the list has an end", async () => {
  expect((await ask('GetUser', { user_id: 'u-7' })).user_id).toBe('u-7');
  expect((await ask('UpdateUser', { user: { user_id: 'u-8' } })).user_id).toBe('u-8');
  expect(await ask('ListUsers', { page_size: 2 })).toEqual({ users: [expect.anything(), expect.anything()] });
});

test('every scalar and every well-known type has a value', async () => {
  expect(Object.keys(await ask('Scalars'))).toEqual(
    expect.arrayContaining(SCALARS.flatMap((type) => [`a_${type}`, `many_${type}`])),
  );
  expect(Object.keys(await ask('Known')).sort()).toEqual(WELL_KNOWN.map((type) => `the_${type}`).sort());
  expect(Number((await ask('Now')).seconds)).toBeGreaterThan(1.7e9);
  expect((await ask('GetEmail')).value).toContain('@');
});

test("a colour's parts are fractions", async () => {
  const { red = 0, green = 0, blue = 0, alpha } = await ask('Paint');
  expect(Math.max(red, green, blue, alpha.value ?? 0)).toBeLessThanOrEqual(1);
});

test('a small request that would decode to millions of fields is refused', async () => {
  // `Change.user`, again and again.
  const ofUsers = (count) => server.call('people.People/UpdateUser', Buffer.from('0a00'.repeat(count), 'hex'));
  expect(await ofUsers(500_000)).toMatchObject({
    status: 'RESOURCE_EXHAUSTED',
    message: expect.stringContaining('fields, set or not'),
  });
  expect((await ofUsers(5000)).status).toBe('OK');
});

test('a comment that gives what its field cannot hold is named', async () => {
  const { message } = await server.call('people.People/Misread');
  expect(message).toMatch(/The comment at proto\/people\.proto:\d+:3 sets it: How many/);
});

test('a recursive message ends, and stays small', async () => {
  const tree = await ask('Tree');
  expect(tree.left.label).toBeTruthy();
  expect(JSON.stringify(tree).length).toBeLessThan(50_000);
});

test('a trailing comment sets its field when it is a template or a name of its enum', async () => {
  const own = await api.createWorkspace();
  await own.setClock({ now: '2030-01-01T00:00:00Z', frozen: true });
  const { reply } = await server.call(
    'people.People/Commented',
    { user_id: '7', page_size: 21 },
    { workspace: own.workspace },
  );
  expect(reply).toMatchObject({
    token: expect.stringMatching(UUID),
    full_name: 'Ada King',
    email: 'ada.king@example.org',
    created_at: '1893456000',
    expires: { seconds: '1893459600' },
    level: 'HIGH',
    prose: expect.not.stringContaining('HIGH'),
    city: expect.not.stringMatching(UUID),
    inner: { sizes: [42] },
    count: expect.any(Number),
  });
  const warnings = server.logs().filter(({ level }) => level === 'warn');
  expect(warnings).toMatchObject([
    { place: expect.stringMatching(/^proto\/people\.proto:\d+:3$/), msg: expect.stringContaining('placeholder') },
  ]);
});

test('proto2 and editions keep their presence and their required fields', async () => {
  expect((await server.call('old.Old/Get', { name: 'a' })).reply).toMatchObject({
    name: expect.any(String),
    part: { id: expect.any(Number) },
  });
  const stub = (service, match, body) => api.grpc.createStub({ service, method: 'Get', match, response: { body } });
  await expect(stub('Old', {}, { size: 1 })).rejects.toThrow('body.name is missing');
  await stub('Old', { size: 1 }, { name: 'hit', size: 2, part: { id: 3 } });
  expect((await server.call('old.Old/Get', { name: 'a', size: 1 })).reply).toEqual({
    name: 'hit',
    size: 2,
    part: { id: 3 },
  });
  expect((await server.call('old.Old/Put', [{ name: 'a' }])).status).toBe('OK');
  await stub('New', { name: { absent: true }, size: 0 }, { name: 'hit' });
  expect((await server.call('new.New/Get', {})).reply.name).toBe('hit');
  expect((await server.call('new.New/Get', { name: '' })).reply.name).not.toBe('hit');
});

test('extensions are matched and rendered as fields are, and a template reads a declared default', async () => {
  const own = await api.createWorkspace();
  const stub = (match, body) => own.grpc.createStub({ service: 'Old', method: 'Get', match, response: { body } });
  const get = (request) => server.call('old.Old/Get', request, { workspace: own.workspace });
  await expect(stub({ serial: 1 }, { name: 'a' })).rejects.toThrow('Write the extension as "[old.serial]"');
  await expect(stub({}, { name: '{{uuid}}', '[old.serial]': 'x' })).rejects.toThrow('must be of the type int64');
  await stub({ '[old.serial]': 9 }, { name: 'size {{request.size}}', '[old.marks]': ['{{request.name}}'] });
  const request = { name: 'a', '.old.serial': 9 };
  expect((await get(request)).reply).toEqual({ name: 'size 5', '.old.marks': ['a'] });
  expect((await get({ ...request, size: 0 })).reply.name).toBe('size 0');
  await stub({ '[old.share]': 0.1 }, { name: 'a tenth' });
  expect((await get({ name: 'a', '.old.share': 0.1 })).reply.name).toBe('a tenth');
  await stub({ name: 'echo' }, '{{request}}');
  expect((await get({ name: 'echo' })).reply).toEqual({ name: 'echo' });
  expect((await get(Buffer.alloc(0))).message).toContain('the required field old.Record.name is not set');
});

test('under a seed the same request gets the same replies, in any order and from any process', async () => {
  const [first, second] = await Promise.all([1, 2].map(() => serveProtos(PROTOS, { args: ['--seed', '5'] })));
  const expected = await ask('ListUsers', { labels: { a: '1', b: '2' } }, first);
  expect(await ask('ListUsers', { labels: { a: '2' } }, second)).not.toEqual(expected);
  expect(await ask('ListUsers', { labels: { b: '2', a: '1' } }, second)).toEqual(expected);
});
