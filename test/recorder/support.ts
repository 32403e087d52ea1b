import { EventEmitter, once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { upstream } from '../support/server.js';

export const BINARY = Buffer.from(Array.from({ length: 700_000 }, (_, at) => (at * 7) % 256));
const JSON_TYPE = ['Content-Type', 'application/json'];

const FIXED = {
  '/json': [201, [...JSON_TYPE, 'Set-Cookie', 'a=1', 'Set-Cookie', 'b=2'], '{ "id": 18446744073709551617 }\n'],
  '/gzip': [200, ['Content-Type', 'text/plain', 'Content-Encoding', 'gzip'], gzipSync('{"a":1}')],
  '/br': [200, ['Content-Type', 'text/plain', 'Content-Encoding', 'br'], brotliCompressSync('{"a":1}')],
  '/binary': [200, ['Content-Type', 'application/pdf', 'Content-Length', BINARY.length], BINARY],
  '/chunked': [200, ['Content-Type', 'application/pdf'], BINARY],
  '/template': [500, ['Content-Type', 'text/html', 'X-Template', '{{uuid}}'], '<p>{{uuid}} \\{{now}}</p>'],
  '/empty': [204, [], ''],
};

/** Has fixed answers, leaves /manual to the test, echoes at /echo in gzip, and elsewhere numbers its answers. */
export async function realServer() {
  const manual = new EventEmitter();
  let [count, isUp] = [0, true];
  const server = await upstream(async (request, response) => {
    if (!isUp) return void request.socket.destroy();
    if (request.url.startsWith('/manual')) return void manual.emit('response', response);
    const body = await buffer(request);
    const numbered = [200, ['Content-Type', 'text/plain'], `answer ${++count}`];
    const echo = [200, ['Content-Type', 'text/plain', 'Content-Encoding', 'gzip'], gzipSync(body)];
    const [status, headers, bytes] = FIXED[request.url] ?? (request.url === '/echo' ? echo : numbered);
    response.writeHead(status, headers).end(bytes);
  });
  return { ...server, next: async () => (await once(manual, 'response'))[0], fail: () => (isUp = false) };
}

/** All that is in a folder's files, as text. */
export const contentsOf = (folder) =>
  readdirSync(folder)
    .map((name) => readFileSync(path.join(folder, name), 'latin1'))
    .join('\n');

export const urlsOf = async (client, query = {}) =>
  (await client.recorder.listRecordings({ order: 'asc', ...query })).data.map(({ url }) => url);
