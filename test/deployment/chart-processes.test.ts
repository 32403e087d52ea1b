import { mkdirSync, mkdtempSync, readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { IConfigMap } from 'kubernetes-models/v1';
import { describe, expect, it } from 'vitest';
import { connect as connectGrpc } from '../grpc/support.js';
import { hasRedis } from '../support/redis.js';
import { connect } from '../support/socket.js';
import { hasHelm, Release } from './helm.js';
import { callStubs, Loopback, post, read, type Running, STORED, storeStubs } from './loopback.js';
import type { Variables } from './tools.js';

const [ADMIN, MOCK, MOCK_PROBES] = ['mockforge-admin:9080', 'mockforge-http:3000', 'mockforge-http:9080'];
const ADDRESSES = [
  ADMIN,
  MOCK,
  MOCK_PROBES,
  'mockforge-ws:3001',
  'mockforge-ws:9080',
  'mockforge-grpc:50051',
  'mockforge-grpc:9080',
  'mockforge-redis:6379',
];

/** Lays out a ConfigMap as the kubelet does: links that go through `..data`, which an update swaps. */
function project(folder: string, files: Variables): void {
  const version = mkdtempSync(path.join(folder, '..version-'));
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(version, file)), { recursive: true });
    writeFileSync(path.join(version, file), text);
  }
  symlinkSync(path.basename(version), path.join(folder, '..next'));
  renameSync(path.join(folder, '..next'), path.join(folder, '..data'));
  const linked = readdirSync(folder);
  for (const name of readdirSync(version)) {
    if (!linked.includes(name)) symlinkSync(`..data/${name}`, path.join(folder, name));
  }
}

async function startPod(loopback: Loopback, release: Release, component: string): Promise<Running> {
  const host = release.get('Service', component).metadata.name;
  const { command, volumeMounts } = release.container(component);
  const env = release.env(component);
  const mounts = volumeMounts!.map(({ name, mountPath }) => {
    const { configMap, persistentVolumeClaim: claim } = release.pod(component).volumes!.find((v) => v.name === name)!;
    return [mountPath, loopback.volume(configMap?.name ?? claim?.claimName ?? `${host}-${name}`)];
  });
  const expanded = command!.map((arg) => arg.replace(/\$\((\w+)\)/, (_, name: string) => env[name]!));
  const pod = loopback.start({ host, command: expanded, env, mounts: Object.fromEntries(mounts) });
  await pod.ready;
  return pod;
}

async function install(loopback: Loopback, release: Release) {
  const redis = await startPod(loopback, release, 'redis');
  const [admin, http] = await Promise.all([startPod(loopback, release, 'admin'), startPod(loopback, release, 'http')]);
  return { redis, admin, http };
}

describe.skipIf(!hasHelm || !hasRedis)("the chart's commands and variables", { timeout: 90_000 }, () => {
  it('give an empty deployment by default, which passes its probes and demands its token', async () => {
    const [loopback, release] = await Promise.all([Loopback.open(ADDRESSES), Release.render()]);
    const { redis, admin, http } = await install(loopback, release);

    expect(redis.exec(release.container('redis').readinessProbe!.exec!.command!)).toBe(0);
    for (const [role, address] of Object.entries({ admin: ADMIN, http: MOCK_PROBES })) {
      const { startupProbe, livenessProbe, readinessProbe } = release.container(role);
      for (const probe of [startupProbe, livenessProbe, readinessProbe]) {
        expect((await fetch(loopback.url(address) + probe!.httpGet!.path)).status).toBe(200);
      }
    }
    expect((await post(`${loopback.url(ADMIN)}/api/stubs`, {})).status).toBe(401);
    const authorized = { Authorization: `Bearer ${release.env('admin').MOCKFORGE_ADMIN_TOKEN}` };
    expect(await storeStubs(loopback.url(ADMIN), authorized)).toEqual([201, 201, 201]);
    expect(await callStubs(loopback.url(MOCK))).toEqual(STORED);
    const ws = await startPod(loopback, release, 'ws');
    const socket = await connect(`${loopback.url('mockforge-ws:3001')}/ws`);
    expect(await socket.ask('echo')).toBe('echo');
    const grpc = await startPod(loopback, release, 'grpc');
    const { reply } = await connectGrpc(loopback.url('mockforge-grpc:50051')).call('grpc.health.v1.Health/Check');
    expect(reply).toEqual({ status: 'SERVING' });
    expect([admin, http, ws, grpc].flatMap(({ complaints }) => complaints)).toEqual([]);
  });

  it('serve inline files, and keep secrets readable through a rotation of the key', async () => {
    const [first, second] = ['the-first-key-of-the-test', 'the-second-key-of-the-test'];
    const responses = { 200: { description: 'Pets', content: { 'application/json': { example: ['Rex'] } } } };
    const spec = {
      openapi: '3.0.3',
      info: { title: 'Pets', version: '1' },
      paths: { '/pets': { get: { responses } } },
    };
    const inline = {
      'mockforge.yaml': 'routes: [{ path: /terms, response: { body_file: bodies/terms.txt } }]',
      'bodies/terms.txt': 'No refunds.',
      'specs/pets.json': JSON.stringify(spec),
    };
    const render = (keys: object): Promise<Release> =>
      Release.render({
        files: { inline, specs: ['specs/pets.json'] },
        secret: { adminToken: 'token', ...keys },
        redis: { password: 'p@ss word' },
      });
    const [loopback, release] = await Promise.all([Loopback.open(ADDRESSES), render({ encryptionKey: first })]);
    const { data } = release.get<IConfigMap>('ConfigMap', 'files');
    const { name, items } = release.pod('http').volumes![0].configMap!;
    project(loopback.volume(name!), Object.fromEntries(items!.map((item) => [item.path, data![item.key]])));
    const pods = await install(loopback, release);

    const mock = loopback.url(MOCK);
    expect(await read(`${mock}/terms`)).toBe('No refunds.');
    expect(await read(`${mock}/pets`)).toBe('["Rex"]');
    expect(await storeStubs(loopback.url(ADMIN), { Authorization: 'Bearer token' })).toEqual([201, 201, 201]);

    // The three steps of docs/deployment.md. The admin goes first, which is the harder order for a replica.
    for (const keys of [
      { encryptionKey: first, previousEncryptionKey: second },
      { encryptionKey: second, previousEncryptionKey: first },
      { encryptionKey: second },
    ]) {
      const upgraded = await render(keys);
      for (const role of ['admin', 'http'] as const) {
        expect(await pods[role].stop()).toBe(0);
        pods[role] = await startPod(loopback, upgraded, role);
        expect(await callStubs(mock)).toEqual(STORED);
      }
    }
  });

  it("follow an edit of the user's ConfigMap", async () => {
    const values = { files: { existingConfigMap: 'own-files', config: 'staging.yaml' } };
    const [loopback, release] = await Promise.all([Loopback.open(ADDRESSES), Release.render(values)]);
    const edit = (body: string): void =>
      project(loopback.volume('own-files'), { 'staging.yaml': `routes: [{ path: /v, response: { body: ${body} } }]` });
    edit('first');
    const { admin, http } = await install(loopback, release);
    expect(await read(`${loopback.url(MOCK)}/v`)).toBe('first');

    edit('second');
    await expect.poll(() => read(`${loopback.url(MOCK)}/v`), { timeout: 20_000 }).toBe('second');
    expect([...admin.complaints, ...http.complaints]).toEqual([]);
  });
});
