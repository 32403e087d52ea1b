// What a test suite relies on, held against both topologies. `a` and `b` are two replicas, or the one embedded server.
import { beforeAll, describe, expect, it } from 'vitest';
import { embedded, split } from '../support/deployment.js';
import { hasRedis } from '../support/redis.js';
import { answering } from '../support/server.js';

const CONFIG = `
seed: 7
journal: { max_entries: 100, max_body_bytes: 100 }
routes:
  - { path: /file, response: { body: file } }
  - { path: /file-once, times: 1, response: {} }
  - { path: /random, response: { body: '{{uuid}} {{faker.name}}' } }
`;
const many = (count, task) => Promise.all(Array.from({ length: count }, (_, index) => task(index)));
const stub = (path, body, others = {}) => ({ path, response: { body }, ...others });

describe.each([['embedded', embedded], ...(hasRedis ? [['split', split]] : [])])('%s', (mode, start) => {
  let deployment;
  beforeAll(async () => (deployment = await start({ files: { 'mockforge.yaml': CONFIG } })) && undefined);

  async function fresh(change = {}) {
    const client = await deployment.client.createWorkspace(change);
    const [a, b] = deployment.replicas.map(
      ({ mock }) =>
        (line, options?) =>
          mock(line, { workspace: client.workspace, ...options }),
    );
    return { client, a, b, either: (index) => (index % 2 ? a : b) };
  }

  it('serves each change everywhere the moment its call returns', async () => {
    const { client, a, b } = await fresh();
    const seen = async () =>
      (await Promise.all([a('GET /x'), b('GET /x')])).map(({ status, text }) => (status === 200 ? text : status));
    for (let round = 0; round < 25; round++) {
      const { id } = await client.createStub(stub('/x', `made ${round}`));
      expect(await seen()).toEqual([`made ${round}`, `made ${round}`]);
      await client.replaceStub(id, stub('/x', 'changed'));
      expect(await seen()).toEqual(['changed', 'changed']);
      await client.deleteStub(id);
      expect(await seen()).toEqual([404, 404]);
    }
    await client.putSpec('up', {
      openapi: '3.0.0',
      info: { description: 'long '.repeat(9000) },
      paths: { '/x': { get: { responses: answering({ example: 1 }) } } },
    });
    expect(await seen()).toEqual(['1', '1']);
    const { mode: reported, version, replicas } = await client.getStatus();
    expect([reported, replicas.map((replica) => replica.version)]).toEqual([
      mode,
      mode === 'split' ? [version, version] : [version],
    ]);
  });

  it('counts every call that was made before a verification', async () => {
    const { client, either } = await fresh();
    for (let round = 1; round <= 20; round++) {
      await many(4, (index) => either(index)('POST /file', { json: { round } }));
      expect(await client.verify({ method: 'POST', path: '/file', count: { exactly: 4 * round } })).toEqual({
        ok: true,
        count: 4 * round,
        near_misses: [],
        truncated: false,
      });
    }
    expect(
      (await client.verify({ match: { body: { round: 3 } }, condition: '$.round < 4', count: { at_most: 3 } })).count,
    ).toBe(4);
  });

  it('answers exactly 3 of 30 parallel calls under times: 3, and each entry of a list once', async () => {
    const { client, either } = await fresh();
    await client.createStub(stub('/limited', 'yes', { times: 3 }));
    await client.createStub({ path: '/turns', response: Array.from({ length: 30 }, (_, turn) => ({ body: [turn] })) });
    expect(
      (await many(30, (index) => either(index)('GET /limited'))).filter(({ status }) => status === 200),
    ).toHaveLength(3);
    expect(new Set((await many(30, (index) => either(index)('GET /turns'))).map(({ text }) => text)).size).toBe(30);
  });

  it('never mixes 50 workspaces that are used in parallel', async () => {
    await many(50, async (owner) => {
      const { client, either } = await fresh({ variables: { owner } });
      await client.createStub(stub('/who', `${owner} {{vars.owner}}`, { id: 'same-id', times: 4 }));
      const answers = await many(4, (index) => either(index)(`GET /who?owner=${owner}`));
      expect(answers.map(({ text }) => text)).toEqual(Array(4).fill(`${owner} ${owner}`));
      expect((await either(owner)('GET /file-once')).status).toBe(200);
      expect((await client.listRequests({ path: '/who' })).data.map(({ request }) => request.query.owner)).toEqual(
        Array(4).fill(String(owner)),
      );
      await client.deleteWorkspace();
    });
  });

  it("lays a workspace's mocks over the default's, by header or by path", async () => {
    const { client, a } = await fresh();
    const ids = [(await deployment.client.createStub(stub('/layer', 'default'))).id];
    expect([(await a('GET /layer')).text, (await a('GET /file')).text]).toEqual(['default', 'file']);
    await client.createStub(stub('/layer', 'own {{request.url}}'));
    ids.push((await deployment.client.createStub(stub('/layer', 'newer default'))).id);
    expect(await (await fetch(`${client.url}/layer?a=1`)).text()).toBe('own /layer?a=1');
    expect((await deployment.replicas[1].mock('GET /layer')).text).toBe('newer default');
    for (const id of ids) await deployment.client.deleteStub(id);
  });

  it('resets stubs, counters and the journal, of that workspace alone', async () => {
    const [mine, other] = [await fresh(), await fresh()];
    for (const { client, a } of [mine, other])
      await Promise.all([client.createStub(stub('/x', '')), a('GET /file-once')]);
    await mine.client.reset();
    const stateOf = async ({ client, b }) => [
      (await client.listRequests()).total,
      (await b('GET /x')).status,
      (await b('GET /file-once')).status,
    ];
    expect([await stateOf(mine), await stateOf(other)]).toEqual([
      [0, 404, 200],
      [1, 200, 404],
    ]);
  });

  it('starts a workspace empty, though a request of its namesake ends later', async () => {
    const { client, a } = await fresh({ name: 'reused' });
    await client.createStub({ path: '/slow', times: 1, response: { delay_ms: 500 } });
    const requests = [a('GET /slow'), a('GET /slow'), a('GET /file-once')];
    await Promise.all([Promise.race(requests.slice(0, 2)), requests[2]]);
    await client.deleteWorkspace();
    expect((await a('GET /file')).json.code).toBe('unknown_workspace');
    await fresh({ name: 'reused' });
    await Promise.all(requests);
    expect([(await client.listRequests()).total, (await a('GET /file-once')).status]).toEqual([0, 200]);
  });

  it('expires a workspace', async () => {
    const { client, b } = await fresh({ ttl_seconds: 3600 });
    expect((await b('GET /file')).status).toBe(200);
    await client
      .updateWorkspace({ ttl_seconds: 0.5 })
      .catch(({ problem }) => expect(problem.code).toBe('unknown_workspace'));
    await expect.poll(async () => (await b('GET /file')).json?.detail, { timeout: 10_000 }).toContain('does not exist');
    await expect(client.getWorkspace()).rejects.toMatchObject({ problem: { status: 404 } });
  });

  it('gives each workspace its clock', async () => {
    const { client, a, b } = await fresh();
    await client.createStub(stub('/now', '{{now+1h}}'));
    expect(await client.setClock({ now: '2030-01-31T12:00:00+01:00', frozen: true })).toEqual({
      now: '2030-01-31T11:00:00.000Z',
      frozen: true,
    });
    await client.setClock({ advance_ms: 60_000 });
    expect([(await a('GET /now')).text, (await b('GET /now')).text]).toEqual(Array(2).fill('2030-01-31T12:01:00.000Z'));
    expect(await client.setClock({ frozen: false })).toMatchObject({
      now: expect.stringMatching(/^2030-01-31T11:01/),
      frozen: false,
    });
    await expect(client.setClock({ now: '2030-02-30' })).rejects.toThrow('now is not a time');
    for (const { now } of [await deployment.client.getClock(), await client.setClock({ now: 'real' })])
      expect(now).not.toMatch(/^2030-01-31/);
  });

  it('injects latency and failures, in the same seeded order on any replica', async () => {
    const statusesOf = async ({ client, either }, stride) => {
      await client.setChaos({ failures: { rate: 0.5, status_codes: [502, 503] } });
      const statuses = [];
      for (let turn = 0; turn < 20; turn++) statuses.push((await either(turn * stride)('GET /file')).status);
      return statuses;
    };
    const [one, two] = [await fresh(), await fresh()];
    const statuses = await statusesOf(one, 1);
    expect(new Set(statuses)).toEqual(new Set([200, 502, 503]));
    expect(await statusesOf(two, 0)).toEqual(statuses);
    expect((await one.client.listRequests({ status: '5xx' })).data[0].stage).toBe('chaos');

    await one.client.createStub(stub('/waited', '{{_delay_ms}}'));
    expect(await one.client.setChaos({ latency: { delay_ms: 30 } })).toEqual({
      latency: { enabled: true, delay_ms: 30 },
      failures: { enabled: false },
    });
    expect((await one.b('GET /waited')).text).toBe('30');
    await expect(one.client.setChaos({ latency: { distribution: 'normal', mean_ms: 1 } })).rejects.toThrow(
      'needs std_dev_ms',
    );
    await one.client.clearChaos();
    expect((await one.a('GET /waited')).text).toBe('0');
  });

  it('gives the same seeded body on any replica', async () => {
    const { a, b } = await fresh();
    expect((await a('GET /random')).text).toBe((await b('GET /random')).text);
  });

  it('renders secrets, and shows them nowhere else', async () => {
    const secret = 'p@ss "word"/1';
    const { client, a, b } = await fresh({ secrets: { key: secret } });
    await client.createStub({
      path: '/s',
      response: { headers: { 'x-key': '{{secrets.key}}' }, body: { key: '{{secrets.key}}' } },
    });
    for (const call of [a, b])
      expect(
        (await call(`POST /s?q=${encodeURIComponent(secret)}`, { headers: { 'x-sent': secret }, body: secret })).json,
      ).toEqual({ key: secret });
    const shown = await Promise.all([
      client.listRequests(),
      client.getWorkspace(),
      client.exportWorkspace(),
      client.verify({ path: '/s', method: 'GET' }),
    ]);
    expect(shown[0].data[0]).toMatchObject({
      request: { query: { q: '[secret]' }, body: '[secret]' },
      response: { body: '{"key":"[secret]"}' },
    });
    expect(shown[1].secret_names).toEqual(['key']);
    const logs = await Promise.all(
      deployment.replicas.map(({ waitForLog }) => waitForLog(({ path }) => path?.startsWith('/s?'))),
    );
    expect(JSON.stringify([shown, logs])).not.toMatch(/p(@|%40)ss/);
  });

  it('exports a workspace and imports it whole', async () => {
    const { client } = await fresh({ variables: { v: 2n ** 60n }, secrets: { s: 'hush' } });
    await client.createStub(stub('/x', 'older'));
    await client.createStub(stub('/x', '{{vars.v}} {{secrets.s}} {{now}}'));
    await client.putSpec('up', {
      openapi: '3.0.0',
      paths: { '/up': { get: { responses: answering({ example: 1 }) } } },
    });
    await client.setClock({ now: 0, frozen: true });
    await client.setChaos({ latency: { delay_ms: 1 } });
    const exported = await client.exportWorkspace();

    const target = await fresh();
    await target.client.createStub(stub('/replaced', ''));
    await expect(target.client.importWorkspace({ ...exported, version: 2 })).rejects.toThrow('Upgrade MockForge');
    await expect(
      target.client.importWorkspace({ ...exported, stubs: [{ path: '/a', condition: '(', response: {} }] }),
    ).rejects.toThrow('/stubs/0/condition');
    expect((await target.a('GET /replaced')).status).toBe(200);
    await target.client.importWorkspace(exported);
    const answers = await Promise.all(['/x', '/up', '/replaced'].map((path) => target.b(`GET ${path}`)));
    expect(answers.map(({ status, text }) => (status === 200 ? text : status))).toEqual([
      `${2n ** 60n} hush 1970-01-01T00:00:00.000Z`,
      '1',
      404,
    ]);
    expect(await target.client.exportWorkspace()).toEqual({ ...exported, name: target.client.workspace });
  });

  it('holds an import to the limits on variables and secrets', async () => {
    const { client } = await fresh({ secrets: { s: 'hush' } });
    const exported = await client.exportWorkspace();
    await expect(client.importWorkspace({ ...exported, variables: { v: 'x'.repeat(2 ** 20) } })).rejects.toThrow(
      'Variables may have',
    );
    const secrets = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`s${index}`, 'hush']));
    const full = await (await fresh({ secrets })).client.exportWorkspace();
    await client.importWorkspace(full);
    await expect(
      client.importWorkspace({ ...full, secrets: { ...full.secrets, ...exported.secrets } }),
    ).rejects.toThrow('may have 200 secrets');
  });

  describe('the journal', () => {
    it('is filtered, paged and read by id', async () => {
      const { client, a } = await fresh();
      await a('POST /file?tag=a&tag=b', { body: Buffer.from([255, 0]), headers: { 'X-Two': ['1', '2'] } });
      await a('GET /orders/7');
      const [newest, oldest] = (await client.listRequests()).data;
      expect(newest).toMatchObject({
        method: 'GET',
        path: '/orders/7',
        status: 404,
        stage: 'miss',
        reason: expect.stringContaining('No mock answers'),
      });
      expect(await client.getRequest(oldest.id)).toMatchObject({
        protocol: 'http',
        stage: 'stub',
        reason: 'route-1',
        request: {
          query: { tag: ['a', 'b'] },
          headers: { 'x-two': ['1', '2'] },
          body: '/wA=',
          body_encoding: 'base64',
        },
        response: { status: 200, body: 'file' },
      });
      const filters = [
        { method: 'post' },
        { path: '/orders/{id}' },
        { status: 404 },
        { protocol: 'grpc' },
        { order: 'asc', limit: 1 },
      ];
      const pages = await Promise.all(filters.map((filter) => client.listRequests(filter)));
      expect(pages.map(({ data }) => data.map(({ id }) => id))).toEqual([
        [oldest.id],
        [newest.id],
        [newest.id],
        [],
        [oldest.id],
      ]);
      await client.clearRequests();
      expect((await client.listRequests()).total).toBe(0);
    });

    it('shows the nearest requests when a verification fails', async () => {
      const { client, a } = await fresh();
      await Promise.all([a('POST /orders', { json: { item: 'pen' } }), a('GET /far/away/indeed')]);
      await expect(
        client.expectRequests({ method: 'POST', path: '/orders', match: { body: { item: 'book' } } }),
      ).rejects.toThrow(
        'Expected at least 1 of POST /orders, and found 0.\nNearest:\n  POST /orders\n    body /item: expected "book", got "pen"',
      );
      await expect(client.verify({ count: { exactly: 1, at_most: 2 } })).rejects.toThrow('count takes exactly alone');
    });

    it('admits to what it has dropped or cut', async () => {
      const { client, either } = await fresh();
      await either(0)('POST /file', { json: { long: 'x'.repeat(200) } });
      expect([
        (await client.verify({})).truncated,
        (await client.verify({ match: { body: { a: 1 } } })).truncated,
      ]).toEqual([false, true]);
      await many(110, (index) => either(index)('GET /file'));
      expect(await client.verify({ path: '/file' })).toMatchObject({ count: 100, truncated: true });
    });

    it('streams what comes after the stream opens, and only that', async () => {
      const [{ client, a, b }, other] = [await fresh(), await fresh()];
      await a('GET /file?before');
      const stream = await client.streamRequests({ path: '/file' });
      await Promise.all([other.a('GET /file?other'), a('GET /filtered')]);
      await Promise.all([a('GET /file?1'), b('GET /file?2')]);
      const urls = [];
      for await (const { request } of stream) if (urls.push(request.url) === 2) break;
      expect(urls.sort()).toEqual(['/file?1', '/file?2']);
    });
  });
});
