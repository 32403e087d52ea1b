import { ROLES } from '@mockforge/core';
import type { IDeployment } from 'kubernetes-models/apps/v1';
import type { IHorizontalPodAutoscaler } from 'kubernetes-models/autoscaling/v2';
import type { IIngress } from 'kubernetes-models/networking.k8s.io/v1';
import type { IConfigMap, IService } from 'kubernetes-models/v1';
import { beforeAll, describe, expect, it } from 'vitest';
import { hasHelm, helm, Release } from './helm.js';
import { unknownFieldsOf } from './kubernetes-schemas.js';
import { faultsOf, image } from './tools.js';

const roles = ROLES.filter((each) => each !== 'all');
const KEY = 'a-key-of-enough-characters';
const scheduling = {
  podAnnotations: { team: 'payments' },
  nodeSelector: { pool: 'tests' },
  tolerations: [{ key: 'spot', operator: 'Exists' }],
  affinity: {
    podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [{ topologyKey: 'kubernetes.io/hostname' }] },
  },
};

/** What the user has made, for the values that name it. */
const OWN_SECRETS = { 'own-keys': { 'admin-token': 'own', 'encryption-key': KEY }, 'own-redis': { pass: 'own' } };

const VALUES = {
  default: {},
  exposed: {
    image: { repository: 'team/mockforge', tag: '1.2.3' },
    imagePullSecrets: [{ name: 'pull' }],
    files: { inline: { 'a/api.yaml': 'one: "{{uuid}}"\n\n', 'b/api.yaml': ' two\t\r\né' }, specs: ['a/api.yaml'] },
    secret: { adminToken: '12345', encryptionKey: KEY, previousEncryptionKey: `old-${KEY}` },
    env: [{ name: 'MOCKFORGE_LOG_LEVEL', value: 'warn' }],
    admin: {
      ...scheduling,
      port: 9000,
      env: [{ name: 'MOCKFORGE_LOG_LEVEL', value: 'debug' }],
      persistence: { storageClass: 'fast', size: '10Gi' },
      ingress: { host: 'admin.example.test' },
    },
    mocks: {
      http: {
        ...scheduling,
        port: 8080,
        autoscaling: { enabled: true, maxReplicas: 4 },
        service: { type: 'LoadBalancer', annotations: { internal: 'true' } },
        ingress: { host: '*.example.test', className: 'nginx', annotations: { a: 'b' }, tlsSecret: 'tls' },
      },
    },
    redis: { ...scheduling, password: 'p@ss "word"' },
  },
  existing: {
    files: { existingConfigMap: 'own-files', config: 'staging.yaml' },
    secret: { existingSecret: 'own-keys' },
    admin: { persistence: { existingClaim: 'own-data' } },
    redis: { existingSecret: 'own-redis', existingSecretKey: 'pass', persistence: { existingClaim: 'own-live' } },
  },
  external: {
    files: { existingClaim: 'own-files' },
    redis: { url: 'rediss://cache.example.test:6380/2', password: 'external' },
  },
  throwaway: {
    fullnameOverride: 'a'.repeat(70),
    admin: { persistence: { enabled: false } },
    mocks: { http: { replicas: 1, preStopSeconds: 0 } },
    redis: { url: 'redis://cache:6379' },
  },
};

describe.skipIf(!hasHelm)('the chart', () => {
  describe.each(Object.entries(VALUES))('with %s values', (_, values) => {
    let release: Release;
    let deployments: IDeployment[];
    beforeAll(async () => {
      release = await Release.render(values);
      deployments = release.all<IDeployment>('Deployment');
    });

    it('passes helm lint', async () => {
      expect(await helm(['lint', '--strict', 'k8s'], values)).toContain('1 chart(s) linted, 0 chart(s) failed');
    });

    it('follows the Kubernetes schemas', async () => {
      for (const manifest of release.manifests) {
        expect(await unknownFieldsOf(manifest)).toEqual([]);
        expect(manifest.metadata.name).toMatch(/^[a-z][a-z0-9-]{0,62}$/);
      }
      const names = release.manifests.map(({ kind, metadata }) => `${kind}/${metadata.name}`);
      expect(new Set(names).size).toBe(names.length);
    });

    it('selects the pods of one Deployment with each selector, on a port that they have', () => {
      const selectedBy = (selector: object): IDeployment[] =>
        deployments.filter(({ spec }) =>
          Object.entries(selector).every(([key, value]) => spec!.template.metadata!.labels![key] === value),
        );
      for (const each of deployments) expect(selectedBy(each.spec!.selector.matchLabels!)).toEqual([each]);
      expect(release.names('Service').sort()).toEqual(release.names('Deployment').sort());
      for (const { metadata, spec } of release.all<IService>('Service')) {
        const selected = selectedBy(spec!.selector!);
        expect(selected.map((each) => each.metadata!.name)).toEqual([metadata.name]);
        const [{ port, targetPort }] = spec!.ports!;
        const { ports } = selected[0].spec!.template.spec!.containers[0];
        expect(ports).toContainEqual({ name: targetPort, containerPort: port });
      }
    });

    it("mounts only volumes that are the release's or the user's", () => {
      for (const { volumes, containers } of deployments.map(({ spec }) => spec!.template.spec!)) {
        expect(containers[0].volumeMounts!.map(({ name }) => name)).toEqual(volumes!.map(({ name }) => name));
        for (const { configMap, persistentVolumeClaim: claim } of volumes!) {
          if (configMap) expect([...release.names('ConfigMap'), 'own-files']).toContain(configMap.name);
          const claims = [...release.names('PersistentVolumeClaim'), 'own-files', 'own-data', 'own-live'];
          if (claim) expect(claims).toContain(claim.claimName);
        }
      }
    });

    it('gives each role variables that the product accepts, from Secrets that have them', async () => {
      const [admin, http] = ['admin', 'http'].map((role) => release.env(role, OWN_SECRETS));
      expect([...(await faultsOf(admin)), ...(await faultsOf(http))]).toEqual([]);
      expect(http.MOCKFORGE_ENCRYPTION_KEY).toBe(admin.MOCKFORGE_ENCRYPTION_KEY);
      const { metadata, spec } = release.get<IService>('Service', 'http');
      expect(admin.MOCKFORGE_MOCK_URL).toBe(`http://${metadata.name}:${spec!.ports![0].port}`);
      expect(http.MOCKFORGE_HTTP_PORT).toBe(String(spec!.ports![0].port));
      const adminPort = { name: 'admin', containerPort: Number(http.MOCKFORGE_ADMIN_PORT) };
      expect(release.container('http').ports).toContainEqual(adminPort);
    });

    it('confines every pod', () => {
      for (const { spec } of deployments) {
        expect(spec!.template.spec).toMatchObject({
          enableServiceLinks: false,
          automountServiceAccountToken: false,
          securityContext: { runAsNonRoot: true },
          containers: [{ securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false } }],
        });
      }
      const { runAsUser, runAsGroup } = release.pod('admin').securityContext!;
      expect(`${runAsUser}:${runAsGroup}`).toBe(image.user);
    });
  });

  it('is checked by schemas that notice a misspelt field and a wrong type', async () => {
    const service = (await Release.render()).get('Service', 'http');
    expect(await unknownFieldsOf({ ...service, spec: { selectr: {} } } as never)).toEqual(['Service.spec.selectr']);
    await expect(unknownFieldsOf({ ...service, spec: { ports: [{ port: 'x' }] } } as never)).rejects.toThrow('integer');
  });

  it('runs every role that the product has, and never two admins', async () => {
    const release = await Release.render();
    for (const role of roles) {
      expect(release.container(role).command).toEqual(['mockforge', 'serve', '--role', role]);
    }
    expect(release.get('Deployment', 'admin')).toMatchObject({ spec: { replicas: 1, strategy: { type: 'Recreate' } } });
  });

  it('keeps the data and its key on uninstall', async () => {
    const kept = (await Release.render()).manifests.filter(
      ({ metadata }) => metadata.annotations?.['helm.sh/resource-policy'] === 'keep',
    );
    expect(kept.map(({ kind, metadata }) => `${kind}/${metadata.name}`)).toEqual([
      'Secret/mockforge-keys',
      'PersistentVolumeClaim/mockforge-admin',
    ]);
  });

  it('leaves the replica count to the autoscaler, and routes each Ingress to its Service', async () => {
    const release = await Release.render(VALUES.exposed);
    expect(release.get<IDeployment>('Deployment', 'http').spec).not.toHaveProperty('replicas');
    expect(release.get<IHorizontalPodAutoscaler>('HorizontalPodAutoscaler', 'http').spec).toMatchObject({
      scaleTargetRef: { kind: 'Deployment', name: 'mockforge-http' },
      minReplicas: 2,
      maxReplicas: 4,
    });
    for (const role of ['admin', 'http']) {
      const { metadata, spec } = release.get<IService>('Service', role);
      const { service } = release.get<IIngress>('Ingress', role).spec!.rules![0].http!.paths[0].backend;
      expect(service).toEqual({ name: metadata.name, port: { name: spec!.ports![0].name } });
    }
  });

  it('carries inline files unchanged, each to its path', async () => {
    const release = await Release.render(VALUES.exposed);
    const { data } = release.get<IConfigMap>('ConfigMap', 'files');
    const { items } = release.pod('http').volumes![0].configMap!;
    expect(Object.fromEntries(items!.map(({ key, path }) => [path, data![key]]))).toEqual(VALUES.exposed.files.inline);
  });

  it("lists a variable once, with the role's value over the common one", async () => {
    const release = await Release.render(VALUES.exposed);
    const levels = (role: string) => release.container(role).env!.filter(({ name }) => name === 'MOCKFORGE_LOG_LEVEL');
    expect(levels('admin')).toEqual([{ name: 'MOCKFORGE_LOG_LEVEL', value: 'debug' }]);
    expect(levels('http')).toEqual([{ name: 'MOCKFORGE_LOG_LEVEL', value: 'warn' }]);
  });

  it('restarts the roles when a file or a key changes, and only then', async () => {
    const podsOf = async (values: object) =>
      (await Release.render(values)).all<IDeployment>('Deployment').map(({ spec }) => JSON.stringify(spec!.template));
    const files = { inline: { 'mockforge.yaml': 'seed: 1' } };
    const before = await podsOf({ files });
    const replaced = async (values: object) => (await podsOf(values)).filter((pod) => !before.includes(pod)).length;
    expect(await replaced({ files })).toBe(0);
    expect(await replaced({ files: { inline: { 'mockforge.yaml': 'seed: 2' } } })).toBe(roles.length);
    expect(await replaced({ files, secret: { previousEncryptionKey: KEY } })).toBe(roles.length);
    expect(await replaced({ files, redis: { password: 'new' } })).toBe(roles.length + 1);
  });

  it('makes nothing that the user brings, and watches their files', async () => {
    const release = await Release.render(VALUES.existing);
    expect(new Set(release.manifests.map(({ kind }) => kind))).toEqual(new Set(['Service', 'Deployment']));
    expect(release.env('admin', OWN_SECRETS)).toMatchObject({
      MOCKFORGE_WATCH: 'true',
      MOCKFORGE_CONFIG: 'staging.yaml',
    });
    expect(release.env('redis', OWN_SECRETS)).toEqual({ REDISCLI_AUTH: 'own' });
  });

  it('uses an external Redis with the password given, or with none', async () => {
    const release = await Release.render(VALUES.external);
    expect(release.names('Deployment')).toEqual(roles.map((role) => `mockforge-${role}`).sort());
    expect(release.env('http')).toMatchObject({
      MOCKFORGE_REDIS_URL: VALUES.external.redis.url,
      MOCKFORGE_REDIS_PASSWORD: 'external',
    });
    expect((await Release.render(VALUES.throwaway)).env('http')).not.toHaveProperty('MOCKFORGE_REDIS_PASSWORD');
  });

  it.each([
    ['replicaCount', { replicaCount: 3 }],
    ['replicas', { admin: { replicas: 2 } }],
    ['replicas', { mocks: { http: { replicas: -1 } } }],
    ['port', { mocks: { http: { port: 80 } } }],
    ['smtp', { mocks: { smtp: {} } }],
    ['encryptionKey', { secret: { encryptionKey: 'short' } }],
    ['adminToken', { secret: { adminToken: 'two words' } }],
    ['url', { redis: { url: 'redis://:password@cache:6379' } }],
    ['../mockforge.yaml', { files: { inline: { '../mockforge.yaml': '' } } }],
    ['value', { env: [{ name: 'MOCKFORGE_SEED', value: 1 }] }],
  ])('has a schema that refuses a bad %s', async (name, values) => {
    const message = await Release.render(values).then(String, ({ stderr }) => stderr);
    expect(message).toContain("values don't meet the specifications of the schema");
    expect(message).toContain(name);
  });

  it.each([
    ['only one of files', { files: { existingConfigMap: 'a', existingClaim: 'b' } }],
    ['exceeds the 1 MiB', { files: { inline: { a: 'x'.repeat(600_000), b: 'x'.repeat(600_000) } } }],
    ['belong in that Secret', { secret: { existingSecret: 'a', encryptionKey: KEY } }],
    ['not both', { redis: { existingSecret: 'a', password: 'b' } }],
    ['must differ from admin.port', { admin: { port: 3000 } }],
    ['must not exceed maxReplicas', { mocks: { http: { autoscaling: { enabled: true, maxReplicas: 1 } } } }],
  ])('refuses values that contradict each other: %s', async (message, values) => {
    await expect(Release.render(values)).rejects.toThrow(message);
  });
});
