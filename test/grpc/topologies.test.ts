import { describe, expect, test, vi } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { afterwards, folderWith, serve } from '../support/server.js';
import { connect, SHOP, stubFor } from './support.js';

const OTHER = SHOP.replace('package shop', 'package other');
const CLIENT_PROTOS = { 'shop.proto': SHOP, 'other.proto': OTHER };
const FILES = { 'proto/shop.proto': SHOP };
const HIT = { body: { note: 'hit' } };

async function embedded() {
  const cwd = folderWith(FILES);
  const startAdmin = () => serve(['--grpc-port', '0', '--seed', '1'], { cwd });
  const admin = await startAdmin();
  return { admin, startAdmin, replicasOf: (current) => [current, current] };
}

/** The replicas run in empty folders: what they know of the protos comes from the admin. */
async function split(count = 2) {
  const redis = await startRedis();
  afterwards(() => redis.stop());
  const cwd = folderWith(FILES);
  const startAdmin = () => serve(['--role', 'admin', '--redis-url', redis.url, '--seed', '1'], { cwd });
  const startReplica = () => serve(['--role', 'grpc', '--redis-url', redis.url, '--grpc-port', '0']);
  const [admin, ...replicas] = await Promise.all([startAdmin(), ...Array.from({ length: count }, startReplica)]);
  return { admin, redis, startAdmin, replicasOf: () => replicas };
}

describe.for([['embedded', embedded], ...(hasRedis ? [['split', split]] : [])])('%s', async ([, start]) => {
  const { admin, startAdmin, replicasOf } = await start();
  const api = clientOf(admin);
  const [first, second] = replicasOf(admin).map(({ urls }) => connect(urls.grpc, CLIENT_PROTOS));

  test('replicas agree under a seed', async () => {
    const { replies } = await first.call('List', { amount: 1 });
    expect(new Set(replies.map(({ note }) => note)).size).toBe(3);
    expect((await second.call('List', { amount: 1 })).replies).toEqual(replies);
  });

  test("an upload is served at once, in its workspace alone, and a workspace sees default's", async () => {
    const [own, stranger] = [await api.createWorkspace(), await api.createWorkspace()];
    const statusIn = async ({ workspace }) => (await second.call('other.Orders/Get', {}, { workspace })).status;
    await own.grpc.putProtos('other', OTHER);
    expect([await statusIn(own), await statusIn(stranger)]).toEqual(['OK', 'UNIMPLEMENTED']);
    await api.grpc.putProtos('other', OTHER);
    expect(await statusIn(stranger)).toBe('OK');
    await api.grpc.deleteProtos('other');
    expect([await statusIn(own), await statusIn(stranger)]).toEqual(['OK', 'UNIMPLEMENTED']);
    const paths = (await own.listRoutes()).data.map(({ protocol, path }) => `${protocol} ${path}`);
    expect(paths).toEqual(expect.arrayContaining(['grpc /other.Orders/Get', 'grpc /shop.Orders/Chat']));
  });

  test('of racing calls exactly `times` win, and a reset clears the stubs', async () => {
    const own = await api.createWorkspace();
    const { workspace } = own;
    await own.grpc.createStub(stubFor('Get', HIT, { times: 3 }));
    const outcomes = await Promise.all(
      Array.from({ length: 20 }, (_, at) => [first, second][at % 2].call('Get', {}, { workspace })),
    );
    expect(outcomes.filter(({ reply }) => reply.note === 'hit')).toHaveLength(3);
    await own.reset();
    expect((await own.grpc.listStubs()).total).toBe(0);
    expect((await first.call('Get', {}, { workspace })).reply.note).not.toBe('hit');
  });

  test('a stub that new protos no longer fit is passed over, with a warning', async () => {
    const own = await api.createWorkspace();
    await own.grpc.createStub(stubFor('Get', HIT, { id: 'stale' }));
    const { warnings } = await own.grpc.putProtos('shop', SHOP.replace('string note', 'string remark'));
    expect(warnings).toEqual([expect.stringMatching(/stale does not fit them\. body\.note is not a field/)]);
    expect((await first.call('Get', {}, { workspace: own.workspace })).reply.note).not.toBe('hit');
    expect((await own.listRequests()).data[0].warnings).toEqual([expect.stringContaining('stale does not fit')]);
  });

  test('each message of a stream is journalled and can be verified as a stub would match it', async () => {
    const own = await api.createWorkspace();
    await own.grpc.createStub(stubFor('Upload', HIT));
    await first.call('Upload', [{ order_id: 'a', amount: 5 }, { order_id: 'b', state: 'PAID' }, {}], {
      workspace: own.workspace,
    });
    const { data } = await own.listRequests({ protocol: 'grpc', order: 'asc' });
    expect(data.map(({ method, response }) => [method, response.body])).toEqual([
      ...Array(3).fill(['POST', undefined]),
      ['END', '{"note":"hit"}'],
    ]);
    expect(new Set(data.map(({ grpc }) => grpc.call)).size).toBe(1);
    expect(JSON.parse(data[0].request.body)).toMatchObject({ orderId: 'a', amount: '5' });

    const verify = (asked) => own.verify({ path: '/shop.Orders/Upload', ...asked });
    const asked = [
      {},
      { method: 'END' },
      { match: { body: { order_id: 'a', amount: 5 } } },
      { match: { body: { state: 'STATE_UNSPECIFIED' } } },
      { condition: "request.order_id == 'b'" },
      { path: '/shop.Orders/*', protocol: 'grpc', match: { body: { order_id: { regex: 'a|b' } } } },
    ];
    expect(await Promise.all(asked.map(async (each) => (await verify(each)).count))).toEqual([3, 1, 1, 2, 1, 2]);
    const [nearest] = (await verify({ match: { body: { order_id: 'c', state: 'PAID' } } })).near_misses;
    expect(nearest.differences).toEqual([{ in: 'body', name: '/orderId', expected: '"c"', actual: '"b"' }]);
    await expect(verify({ match: { body: { orderid: 'a' } }, count: 0 })).rejects.toThrow('Did you mean order_id?');
  });

  test('chaos fails calls with gRPC statuses, which the journal is filtered by', async () => {
    const own = await api.createWorkspace();
    const { workspace } = own;
    await first.call('Get', {}, { workspace });
    await own.setChaos({ latency: { delay_ms: 60_000 } });
    expect((await first.call('Get', {}, { workspace, deadline: Date.now() + 300 })).status).toBe('DEADLINE_EXCEEDED');
    await own.setChaos({ failures: { rate: 1, status_codes: [503], message: 'Down' } });
    for (const method of ['Get', 'List', 'Upload', 'Chat']) {
      const trailers = { 'x-mockforge-chaos': ['failure'] };
      expect(await second.call(method, {}, { workspace })).toMatchObject({
        status: 'UNAVAILABLE',
        message: 'Down',
        trailers,
      });
    }
    const totalOf = async (status) => (await own.listRequests({ status, path: '/shop.Orders/Get' })).total;
    expect(await Promise.all(['UNAVAILABLE', 14, 'OK', '1xx', '4xx'].map(totalOf))).toEqual([1, 1, 1, 0, 0]);
  });

  test('protos and stubs travel in an export, and survive a restart', async () => {
    const own = await api.createWorkspace();
    await own.grpc.putProtos('other', OTHER);
    await own.grpc.createStub({ ...stubFor('Get', { body: { amount: 9007199254740993n } }), service: 'other.Orders' });
    // Replaced, the protos are younger than their stub.
    await own.grpc.putProtos('other', OTHER);
    const exported = await own.exportWorkspace();
    await expect(api.in('copy').importWorkspace({ ...exported, protos: [] })).rejects.toThrow('No proto declares');
    const broken = [{ ...exported.protos[0], descriptors: 'AAAA' }];
    await expect(api.in('copy').importWorkspace({ ...exported, protos: broken })).rejects.toThrow('cannot be used');
    await api.in('copy').importWorkspace(exported);

    await admin.stop('SIGTERM');
    const restarted = await startAdmin();
    await vi.waitFor(async () =>
      expect((await clientOf(restarted).getStatus()).replicas.every(({ current }) => current)).toBe(true),
    );
    const { call } = connect(replicasOf(restarted)[0].urls.grpc, CLIENT_PROTOS);
    for (const workspace of [own.workspace, 'copy'])
      expect((await call('other.Orders/Get', {}, { workspace })).reply).toEqual({ amount: '9007199254740993' });
  });
});

test.skipIf(!hasRedis)('without Redis a replica serves on, and refuses only what must be counted', async () => {
  const { admin, redis, replicasOf } = await split(1);
  await clientOf(admin).grpc.createStub(stubFor('List', HIT, { times: 5 }));
  await redis.kill();
  const { call } = connect(replicasOf()[0].urls.grpc);
  expect((await call('Get')).status).toBe('OK');
  expect(await call('List')).toMatchObject({
    status: 'UNAVAILABLE',
    trailers: { 'x-mockforge-error': ['unavailable'] },
  });
});
