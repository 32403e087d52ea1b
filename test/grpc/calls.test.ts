import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http2 from 'node:http2';
import { gzipSync } from 'node:zlib';
import { credentials } from '@grpc/grpc-js';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { hasProgram } from '../support/programs.js';
import { afterwards, folderWith } from '../support/server.js';
import { connect, frame, sendFrames, serveProtos, stubFor } from './support.js';

const server = await serveProtos(undefined, { grpc: { max_message_bytes: 1000 }, args: ['--ephemeral'] });
const { call, open, urls } = server;
const api = clientOf(server);
const journal = async () => (await api.listRequests({ order: 'asc' })).data;
const lastEntry = () => vi.waitFor(async () => (await journal()).at(-1) ?? Promise.reject(new Error('No entry.')));

beforeEach(() => api.reset());

describe('with no stub', () => {
  test.each([
    ['Get', [{}], 1],
    ['List', [{}], 3],
    ['Upload', [{}, {}, {}, {}], 1],
    ['Upload', [], 1],
    ['Chat', [{}, {}, {}, {}], 4],
    ['Chat', [], 0],
  ])('%s answers %j with %i replies', async (method, messages, count) => {
    const { status, replies } = await call(method, messages);
    expect([status, replies.length]).toEqual(['OK', count]);
  });

  test('a bidirectional stream answers each message before the next is sent, and sees a new stub', async () => {
    const chat = open('Chat');
    expect((await chat.ask({ order_id: 'a' })).order_id).toBe('a');
    await api.grpc.createStub(stubFor('Chat', { body: { note: 'new' } }));
    expect(await chat.ask({})).toEqual({ note: 'new' });
    expect((await chat.end().outcome).status).toBe('OK');
  });
});

describe('a call that ends early', () => {
  test('by its deadline is journalled so', async () => {
    await api.grpc.createStub(stubFor('Get', { delay_ms: 60_000 }));
    const answer = await sendFrames(urls.grpc, '/shop.Orders/Get', frame(Buffer.alloc(0)), { 'grpc-timeout': '200m' });
    expect(answer['grpc-status']).toBe('4');
    expect(await lastEntry()).toMatchObject({ status: 4, status_name: 'DEADLINE_EXCEEDED' });
  });

  test('a deadline that is weeks away does not end it', async () => {
    await api.grpc.createStub(stubFor('Get', { delay_ms: 30 }));
    const answer = await sendFrames(urls.grpc, '/shop.Orders/Get', frame(Buffer.alloc(0)), { 'grpc-timeout': '720H' });
    expect(answer['grpc-status']).toBe('0');
  });

  test('by cancellation stops an endless stream', async () => {
    await api.grpc.createStub(stubFor('List', { stream: [{ body: {} }, { delay_ms: 60_000, repeat: 1000 }] }));
    const list = open('List').end({});
    await once(list, 'data');
    list.cancel();
    const end = { method: 'END', status_name: 'CANCELLED', response: { body: '[{}]' } };
    await vi.waitFor(async () => expect(await lastEntry()).toMatchObject(end));
    expect((await server.admin('GET /metrics')).text).toContain('mockforge_grpc_open_calls 0');
  });

  // A grpc-js client ends its stream before it cancels it; other clients only reset it.
  test.each([
    ['Chat', 'is reset'],
    ['Upload', 'is reset'],
    ['Chat', 'loses its connection'],
  ])('a %s that %s is not taken for one that the client has ended', async (method, how) => {
    const [session, reset] = [http2.connect(urls.grpc), new AbortController()];
    afterwards(() => session.destroy());
    const headers = { ':method': 'POST', ':path': `/shop.Orders/${method}`, 'content-type': 'application/grpc' };
    const stream = session.request(headers, { signal: reset.signal }).on('error', () => undefined);
    stream.write(frame(Buffer.alloc(0)));
    await lastEntry();
    if (how === 'is reset') reset.abort();
    else session.destroy();
    await vi.waitFor(async () => expect(await lastEntry()).toMatchObject({ method: 'END', status_name: 'CANCELLED' }));
  });
});

test.each([
  ['shop.Orders/List', { order_id: 'a' }],
  ['grpc.health.v1.Health/Watch', { service: 'shop.Orders' }],
])('a subscription to %s is verified while it is open, and counts once', async (method, body) => {
  await api.grpc.createStub(stubFor('List', { stream: [{ body: {} }, { delay_ms: 60_000 }] }));
  const verification = { path: `/${method}`, match: { body }, count: 1 };
  const stream = open(method).end(body);
  await once(stream, 'data');
  expect((await api.verify(verification)).ok).toBe(true);
  stream.cancel();
  await vi.waitFor(async () => expect((await journal()).map((entry) => entry.method)).toEqual(['POST', 'END']));
  const [start, end] = await journal();
  expect([end.grpc.call, end.stage]).toEqual([start.grpc.call, start.stage]);
  expect((await api.verify(verification)).ok).toBe(true);
});

describe('back-pressure', () => {
  const note = 'x'.repeat(50_000);

  test('a client that does not read holds up the server, and then gets everything in order', async () => {
    await api.grpc.createStub(stubFor('Chat', { body: { note, amount: '{{_message_count}}' } }));
    const chat = open('Chat', { reads: false });
    for (let sent = 0; sent < 400; sent++) chat.write({});
    chat.end();
    await lastEntry();
    // Each round trip gives the server time to run ahead, if it would.
    for (let trip = 0; trip < 30; trip++) await call('Get');
    const early = await api.verify({ path: '/shop.Orders/Chat' });
    expect(early.count).toBeLessThan(200);
    chat.startReading();
    await once(chat, 'end');
    expect(chat.replies.map(({ amount }) => Number(amount))).toEqual(Array.from({ length: 400 }, (_, at) => at + 1));
  });

  test('a flood on one stream does not hold up another call', async () => {
    const session = http2.connect(urls.grpc);
    afterwards(() => session.destroy());
    await once(session, 'connect');
    const send = (method, messages) => {
      const headers = { ':method': 'POST', ':path': `/shop.Orders/${method}`, 'content-type': 'application/grpc' };
      const bytes = Buffer.concat(Array(messages).fill(frame(Buffer.alloc(0))));
      return once(session.request(headers).end(bytes).resume(), 'end');
    };
    await Promise.all([send('Upload', 900), send('Get', 1)]);
    const [last] = (await api.listRequests({ method: 'POST', limit: 1 })).data;
    const [other] = (await api.listRequests({ path: '/shop.Orders/Get' })).data;
    const sequenceOf = ({ id }) => Number(id.split('-').at(-1));
    expect(sequenceOf(other)).toBeLessThan(sequenceOf(last));
  });

  test('the journal keeps only the start of a long stream', async () => {
    await api.grpc.createStub(stubFor('List', { stream: [{ body: { note }, repeat: 100 }] }));
    await call('List');
    const { response } = await lastEntry();
    expect([response.body_truncated, response.body.length]).toEqual([true, 128 * 1024]);
  });
});

describe('a call that is refused', () => {
  test.each([
    ['shop.Orders/Gett', 'The service shop.Orders has no method Gett. Did you mean Get?'],
    ['store.Orders/Get', 'No proto declares the service store.Orders. Did you mean shop.Orders?'],
  ])('%s is UNIMPLEMENTED, and is journalled', async (method, message) => {
    const trailers = { 'x-mockforge-error': ['no_match'] };
    expect(await call(method, {}, { as: 'Get' })).toMatchObject({ status: 'UNIMPLEMENTED', message, trailers });
    expect(await lastEntry()).toMatchObject({ path: `/${method}`, status: 12, stage: 'miss' });
  });

  test.each([
    ['undecodable', Buffer.from([0x0a, 0x7f, 0x01]), 'INTERNAL', /not a shop\.Query/],
    ['oversized', { order_id: 'x'.repeat(2000) }, 'RESOURCE_EXHAUSTED', /grpc\.max_message_bytes/],
    ['doubled', [{}, {}], 'UNIMPLEMENTED', /one request message, and got more/],
    ['missing', [], 'UNIMPLEMENTED', /one request message, and got none/],
  ])('a message that is %s gets its status, and the server lives', async (_, message, status, text) => {
    expect(await call('Get', message)).toMatchObject({ status, message: expect.stringMatching(text) });
    expect((await lastEntry()).status_name).toBe(status);
    expect((await call('Get')).status).toBe('OK');
  });

  test('a compressed message is read, and counts by its inflated size', async () => {
    const { requestSerialize } = server.methods['shop.Orders/Get'];
    const send = async (bytes) =>
      (await sendFrames(urls.grpc, '/shop.Orders/Get', frame(bytes, true), { 'grpc-encoding': 'gzip' }))['grpc-status'];
    const ofLength = (length) => gzipSync(requestSerialize({ order_id: 'x'.repeat(length) }));
    expect([await send(ofLength(10)), await send(ofLength(5000)), await send(Buffer.from('plain'))]).toEqual([
      '0',
      '8',
      '13',
    ]);
  });

  test('an unknown workspace is NOT_FOUND', async () => {
    const outcome = await call('Get', {}, { workspace: 'nobody' });
    expect(outcome).toMatchObject({ status: 'NOT_FOUND', trailers: { 'x-mockforge-error': ['unknown_workspace'] } });
  });
});

test('calls beyond max_calls are refused; a stop ends a watch at once and lets an open call finish', async () => {
  const own = await serveProtos(undefined, { grpc: { max_calls: 2 } });
  const [chat, watch] = [own.open('Chat'), own.open('grpc.health.v1.Health/Watch').end({})];
  await Promise.all([chat.ask({}), once(watch, 'data')]);
  expect(await own.call('Get')).toMatchObject({
    status: 'RESOURCE_EXHAUSTED',
    message: expect.stringContaining('max_calls'),
  });

  const exited = own.stop('SIGTERM');
  expect((await watch.outcome).status).toBe('UNAVAILABLE');
  expect((await chat.ask({ order_id: 'late' })).order_id).toBe('late');
  expect((await chat.end().outcome).status).toBe('OK');
  expect(await exited).toBe(0);
});

test('a stop gives up on a call that outlasts the time limit', async () => {
  const own = await serveProtos(undefined, { config: { limits: { shutdown_timeout_ms: 0 } }, args: ['--no-admin'] });
  const chat = own.open('Chat');
  await chat.ask({});
  expect(await own.stop('SIGTERM')).toBe(0);
  expect((await chat.outcome).status).toBe('UNAVAILABLE');
});

test.skipIf(!hasProgram('openssl'))('TLS', async () => {
  const cwd = folderWith();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem';
  execFileSync('openssl', [...request.split(' '), '-subj', '/CN=localhost'], { cwd, stdio: 'ignore' });
  const own = await serveProtos(undefined, { args: ['--tls-cert', `${cwd}/cert.pem`, '--tls-key', `${cwd}/key.pem`] });
  const trusting = credentials.createSsl(readFileSync(`${cwd}/cert.pem`));
  expect(own.urls.grpc).toMatch(/^https:/);
  expect((await own.call('Get')).status).toBe('UNAVAILABLE');
  expect((await connect(own.urls.grpc.replace('127.0.0.1', 'localhost'), undefined, trusting).call('Get')).status).toBe(
    'OK',
  );
});
