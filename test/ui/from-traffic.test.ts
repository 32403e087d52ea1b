import { exec } from 'node:child_process';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { curlOf } from '../../apps/admin-ui/src/traffic/command.js';
import { grpcStubOf, httpStubOf } from '../../apps/admin-ui/src/traffic/stub-of.js';
import { proto3, serveProtos } from '../grpc/support.js';
import { clientOf } from '../support/deployment.js';
import { serve } from '../support/server.js';

let server, client;
beforeAll(async () => {
  server = await serve(['--ephemeral']);
  client = clientOf(server);
});
const latest = async () => (await client.listRequests({ limit: 1 })).data[0];
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 5 });

it('makes a stub that answers the same request with the same bytes', async () => {
  const segment = textOf('a', '*', '{', '}', ':', '%20', '%2F', '%25', '%C3%A9', '+', ';');
  const value = textOf('a', '{{uuid}}', '"', ' ', '1', 'é', '&');
  const body = fc.oneof(
    value.map((text) => Buffer.from(text)),
    fc.json({ maxDepth: 2 }).map((text) => Buffer.from(text)),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  const type = fc.constantFrom('application/json', 'text/plain', 'text/html; charset=utf-8');
  await fc.assert(
    fc.asyncProperty(segment, value, body, type, async (name, query, bytes, contentType) => {
      const send = async () => {
        const answer = await fetch(`${server.urls.http}/x/${name}?q=${encodeURIComponent(query)}`, { method: 'POST' });
        return [answer.status, answer.headers.get('content-type'), Buffer.from(await answer.arrayBuffer())];
      };
      const response = { status: 201, headers: { 'content-type': contentType }, body_base64: bytes.toString('base64') };
      await client.createStub({ path: '/x/*', response });
      await send();
      const stub = httpStubOf(await latest());
      await client.deleteStubs();
      await client.createStub(stub);
      expect(await send()).toEqual([201, contentType, bytes]);
      expect((await server.mock(`POST /x/other?q=${encodeURIComponent(query)}`)).status).toBe(404);
      await client.deleteStubs();
    }),
    { numRuns: 60 },
  );
});

it.each(['{{uuid}}', '\\{{uuid}}', '\\\\{{uuid}}', '{{{uuid}}}', 'a\\{{{uuid}}', '{{{{'])(
  'makes a stub in which the header %s stays text',
  async (text) => {
    const own = await client.createWorkspace();
    const send = async () =>
      (await server.mock('GET /note', { workspace: own.workspace, headers: { note: text } })).headers.note;
    await own.createStub({ path: '/note', response: { headers: { note: '{{request.headers.note}}' } } });
    await send();
    const [seen] = (await own.listRequests()).data;
    await own.deleteStubs();
    await own.createStub(httpStubOf(seen));
    expect(await send()).toBe(text);
  },
);

it('makes a gRPC stub that gives the same reply, or the same failure', async () => {
  const notes = proto3(
    'service Notes { rpc Echo(Note) returns (Note); } message Note { map<string, string> by_key = 1; }',
  );
  const served = await serveProtos({ 'notes.proto': notes }, { args: ['--ephemeral'] });
  const api = clientOf(served);
  const details = [{ '@type': 'google.rpc.ErrorInfo', reason: 'GONE' }];
  for (const response of [{ body: '{{request}}' }, { status: 'NOT_FOUND', message: 'Gone', details }]) {
    const send = async () => {
      const { status, message, replies, trailers } = await served.call('shop.Notes/Echo', {
        by_key: { '{{uuid}}': '\\{{uuid}}' },
      });
      return { status, message, replies, details: trailers['grpc-status-details-bin'] };
    };
    await api.grpc.createStub({ service: 'Notes', method: 'Echo', response });
    const first = await send();
    const [seen] = (await api.listRequests()).data;
    await api.reset();
    await api.grpc.createStub(grpcStubOf(seen));
    expect(await send()).toEqual(first);
  }
});

it.each([
  ['bytes', 'PUT /a/../b', { body: Buffer.from([0, 255, 10, 13]) }],
  ['a gzipped body', 'POST /zipped', { body: gzipSync('{"a":1}'), headers: { 'content-encoding': 'gzip' } }],
  ['a HEAD with an empty header', 'HEAD /head', { headers: { 'x-empty': '' } }],
])('makes a curl command that sends %s again', async (_, line, options) => {
  await server.mock(line, options);
  const first = await latest();
  await promisify(exec)(curlOf(first, server.urls.http));
  const again = await latest();
  expect(again.id).not.toBe(first.id);
  const headers = {
    ...first.request.headers,
    connection: undefined,
    'content-encoding': undefined,
    'content-length': undefined,
  };
  expect(again).toMatchObject({
    status: first.status,
    request: JSON.parse(JSON.stringify({ ...first.request, headers })),
  });
});
