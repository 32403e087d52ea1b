import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http2 from 'node:http2';
import path from 'node:path';
import { Client, credentials, Metadata, status as STATUS } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { afterwards, folderWith, ROOT, serve } from '../support/server.js';

export const BUF = path.join(ROOT, 'node_modules/.bin/buf');
const BUILT_IN = path.join(ROOT, 'dist/protos');
const STANDARD = [
  'grpc/health/v1/health.proto',
  'grpc/reflection/v1/reflection.proto',
  'grpc/reflection/v1alpha/reflection.proto',
];

export const proto3 = (text, name = 'shop') => `syntax = "proto3";\npackage ${name};\n${text}`;

/** One method of each kind. */
export const SHOP = proto3(`
service Orders {
  rpc Get(Query) returns (Order);
  rpc List(Query) returns (stream Order);
  rpc Upload(stream Query) returns (Order);
  rpc Chat(stream Query) returns (stream Order);
}
enum State { STATE_UNSPECIFIED = 0; OPEN = 1; PAID = 2; }
message Query {
  string order_id = 1;
  State state = 2;
  optional int32 limit = 3;
  int64 amount = 4;
  repeated string tags = 5;
  Address ship_to = 6;
  float weight = 7;
}
message Address { string postal_code = 1; string regex = 2; }
message Order {
  string order_id = 1;
  string note = 2;
  int64 amount = 3;
  State state = 4;
  oneof payment { string card = 5; string voucher = 6; }
  Address ship_to = 7;
  repeated string tags = 8;
}
`);

export const DEMO_PROTOS = {
  'inventory.proto': readFileSync(path.join(ROOT, 'config/proto/bookshop/v1/inventory.proto')),
};

/** Methods by `package.Service/Method`, as protobuf.js reads these files: an implementation other than the server's. */
export function methodsOf(files) {
  const root = folderWith(files);
  const options = { keepCase: true, longs: String, enums: String, oneofs: true, includeDirs: [root, BUILT_IN] };
  const loaded = loadSync([...Object.keys(files), ...STANDARD], options);
  const methods = Object.values(loaded).flatMap((each) => ('format' in each ? [] : Object.values(each)));
  return Object.fromEntries(methods.map((method) => [method.path.slice(1), method]));
}

function metadataOf(entries) {
  const metadata = new Metadata();
  for (const [name, value] of Object.entries(entries)) if (value !== undefined) metadata.add(name, value);
  return metadata;
}

/**
 * A real client. `open` gives a call of any kind as a duplex stream with its `outcome`; `call` sends one message, or a
 * list of them, and gives that outcome.
 */
export function connect(url, files = { 'shop.proto': SHOP }, channel = credentials.createInsecure()) {
  const methods = methodsOf(files);
  const client = new Client(new URL(url).host, channel, {
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_http_proxy': 0,
  });
  afterwards(() => client.close());

  function open(name, { metadata = {}, workspace, as = name, reads = true, ...options } = {}) {
    const full = (each) => (each.includes('/') ? each : `shop.Orders/${each}`);
    const { requestSerialize, responseDeserialize } = methods[full(as)];
    const serialize = (message) => (Buffer.isBuffer(message) ? message : requestSerialize(message));
    const sent = metadataOf({ ...metadata, 'x-mockforge-workspace': workspace });
    const stream = client.makeBidiStreamRequest(`/${full(name)}`, serialize, responseDeserialize, sent, options);
    const replies = [];
    let headers = {};
    stream.on('error', () => undefined).on('metadata', (received) => (headers = received.toJSON()));
    const read = () => stream.on('data', (reply) => replies.push(reply));
    if (reads) read();
    const outcome = new Promise((resolve) =>
      stream.on('status', ({ code, details, metadata: trailers }) =>
        setImmediate(() =>
          resolve({
            status: STATUS[code],
            message: details,
            replies,
            reply: replies[0],
            headers,
            trailers: trailers.toJSON(),
          }),
        ),
      ),
    );
    const ask = async (message) => (stream.write(message), (await once(stream, 'data'))[0]);
    return Object.assign(stream, { outcome, replies, ask, startReading: read });
  }

  function call(name, messages = {}, options?) {
    const stream = open(name, options);
    for (const message of [messages].flat()) stream.write(message);
    return stream.end().outcome;
  }
  return { client, methods, open, call };
}

/** Serves these protos from `./proto`, with `grpc` as that section of the config, and connects to them. */
export async function serveProtos(protos = { 'shop.proto': SHOP }, { grpc, config, args = [], files = {}, env } = {}) {
  const placed = Object.entries(protos).map(([name, text]) => [`proto/${name}`, text]);
  const all = { ...Object.fromEntries(placed), 'mockforge.yaml': { grpc, ...config }, ...files };
  const server = await serve(['--grpc-port', '0', ...args], { files: all, env });
  return Object.assign(server, connect(server.urls.grpc, protos));
}

/** Sends a call's bytes over plain HTTP/2, and gives the headers and trailers of the answer. */
export async function sendFrames(url, method, bytes, headers = {}) {
  const session = http2.connect(url);
  afterwards(() => session.destroy());
  const stream = session.request({
    ':method': 'POST',
    ':path': method,
    'content-type': 'application/grpc',
    ...headers,
  });
  const answer = {};
  for (const event of ['response', 'trailers']) stream.on(event, (fields) => Object.assign(answer, fields));
  await once(stream.end(bytes).resume(), 'end');
  return answer;
}

export function frame(bytes, compressed = false) {
  const head = Buffer.from([Number(compressed), 0, 0, 0, 0]);
  head.writeUInt32BE(bytes.length, 1);
  return Buffer.concat([head, bytes]);
}

/** A stub for a method of `SHOP`. */
export const stubFor = (method, response, others = {}) => ({ service: 'shop.Orders', method, ...others, response });
