import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasHelm, Release } from './helm.js';

/** Renders the chart against as much of an API server as `lookup` needs, which holds the Secrets of `installed`. */
async function upgrade(installed: Release, values: object = {}): Promise<Release> {
  const groups = { v1: ['Secret', 'Service', 'PersistentVolumeClaim'], 'apps/v1': ['Deployment'] };
  const resourcesOf = (groupVersion: keyof typeof groups): object => ({
    kind: 'APIResourceList',
    groupVersion,
    resources: groups[groupVersion].map((kind) => ({ kind, name: `${kind.toLowerCase()}s`, namespaced: true })),
  });
  const answers = new Map<string, object>([
    ['/version', { major: '1', minor: '34', gitVersion: 'v1.34.0' }],
    ['/api', { kind: 'APIVersions', versions: ['v1'] }],
    [
      '/apis',
      { kind: 'APIGroupList', groups: [{ name: 'apps', versions: [{ groupVersion: 'apps/v1', version: 'v1' }] }] },
    ],
    ['/api/v1', resourcesOf('v1')],
    ['/apis/apps/v1', resourcesOf('apps/v1')],
  ]);
  for (const secret of installed.all('Secret')) {
    answers.set(`/api/v1/namespaces/default/secrets/${secret.metadata.name}`, secret);
  }
  const server = createServer((request, response) => {
    const answer = answers.get(request.url!.split('?')[0]!);
    response.writeHead(answer ? 200 : 404, { 'Content-Type': 'application/json' }).end(JSON.stringify(answer ?? {}));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const flags = ['--dry-run=server', '--is-upgrade', '--disable-openapi-validation', '--kube-apiserver', url];
  return Release.render(values, { flags });
}

describe.skipIf(!hasHelm)('an upgrade of the chart', () => {
  it('keeps the token, the key and the password that the install generated', async () => {
    const [installed, other] = await Promise.all([Release.render(), Release.render()]);
    for (const name of ['MOCKFORGE_ADMIN_TOKEN', 'MOCKFORGE_ENCRYPTION_KEY', 'MOCKFORGE_REDIS_PASSWORD']) {
      expect(other.env('admin')[name]).not.toBe(installed.env('admin')[name]);
    }
    expect((await upgrade(installed)).manifests).toEqual(installed.manifests);
  });

  it('takes a new key only together with the stored one', async () => {
    const installed = await Release.render();
    const [encryptionKey, stored] = ['a-new-key-of-enough-characters', installed.env('admin').MOCKFORGE_ENCRYPTION_KEY];
    await expect(upgrade(installed, { secret: { encryptionKey } })).rejects.toThrow('would discard the key');

    const rotated = await upgrade(installed, { secret: { encryptionKey, previousEncryptionKey: stored } });
    expect(rotated.env('http').MOCKFORGE_PREVIOUS_ENCRYPTION_KEY).toBe(stored);

    const env = (await upgrade(rotated)).env('http');
    expect(env.MOCKFORGE_ENCRYPTION_KEY).toBe(encryptionKey);
    expect(env).not.toHaveProperty('MOCKFORGE_PREVIOUS_ENCRYPTION_KEY');
  });
});
