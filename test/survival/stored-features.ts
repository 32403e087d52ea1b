import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { connect as connectGrpc, SHOP } from '../grpc/support.js';
import { answering, upstream } from '../support/server.js';
import { connect } from '../support/socket.js';

export const CONFIG = {
  websocket: { port: 0 },
  grpc: { port: 0 },
  outbound: { allow: ['127.0.0.1'] },
  vbr: { enabled: true, entities: [{ name: 'notes' }] },
  core: {
    recorder: { enabled: true, filters: { include_paths: ['/recorded'] } },
    stateful: {
      state_machines: [
        {
          name: 'doors',
          initial_state: 'shut',
          resource_id_extract: { type: 'path_param', param: 'id' },
          states: ['shut', 'open'].map((name) => ({ name, response: { body: name } })),
          transitions: [{ method: 'PUT', path_pattern: '/doors/{id}', from_state: 'shut', to_state: 'open' }],
        },
      ],
    },
  },
};

const GREETING = { path: '/greeting', response: { body: '{{vars.name}} {{secrets.pin}} {{now}}' } };
const GREETED = 'Zoë 1234-5678 2030-01-02T03:04:05.000Z';
const ROW = '{"id":1,"text":"één","big":9007199254740993}';
const BURST = Array.from({ length: 30 }, (_, at) => `/burst/${at}`);
const PROXIED = '/elsewhere/*';
const ANSWER = { vessel: 'Zoë of the Isles' };

async function expectCachedAnswer(mock) {
  const { json, headers } = await mock('GET /vessels/7?flag=no');
  expect([json, headers['x-mockforge-source']]).toEqual([ANSWER, 'cache']);
}

/**
 * What a fixture holds. `write` runs once, on the version that makes it; `check` runs on every later one, so a check may
 * be added to but never loosened. Both act in the workspace `kept`. What is `live` outlasts a process only in Redis.
 * `checkReplica` runs on a replica that has only the Redis dump.
 */
export const FEATURES = {
  workspace: {
    async write({ admin }) {
      await admin('PUT /api/workspaces/kept', { variables: { name: 'Zoë' }, secrets: { pin: '1234-5678' } });
      await admin('PUT /api/clock', { now: '2030-01-02T03:04:05Z', frozen: true });
      await admin('PUT /api/chaos', { latency: { delay_ms: 1 } });
      await admin('POST /api/stubs', GREETING);
    },
    async check({ admin, mock }) {
      expect((await mock('GET /greeting')).text).toBe(GREETED);
      expect((await admin('GET /api/chaos')).json).toMatchObject({ latency: { delay_ms: 1 } });
    },
  },
  spec: {
    write: ({ admin }) =>
      admin('PUT /api/specs/shop', {
        openapi: '3.0.3',
        // Redis keeps a large value apart.
        info: { title: 'Shop', version: '1', description: 'long '.repeat(4000) },
        paths: { '/motto': { get: { responses: answering({ example: { text: 'kept' } }) } } },
      }),
    check: async ({ mock }) => expect((await mock('GET /motto')).json).toEqual({ text: 'kept' }),
  },
  websocket: {
    write: ({ admin }) =>
      admin('POST /api/ws/endpoints', { path: '/talk', replay: [{ ts: 0, dir: 'out', text: 'kept' }] }),
    check: async ({ urls }) => expect(await (await connect(`${urls.ws}/__mockforge/w/kept/talk`)).next()).toBe('kept'),
  },
  grpc: {
    async write({ admin }) {
      await admin('PUT /api/grpc/protos/shop', SHOP);
      await admin('POST /api/grpc/stubs', {
        service: 'shop.Orders',
        method: 'Get',
        response: { body: { note: 'kept' } },
      });
    },
    check: async ({ urls }) =>
      expect((await connectGrpc(urls.grpc).call('Get', {}, { workspace: 'kept' })).reply.note).toBe('kept'),
  },
  recording: {
    async write({ admin, mock }) {
      await admin('POST /api/stubs', { path: '/recorded', response: { status: 201, body_base64: '/wAB' } });
      await mock('GET /recorded');
      await expect.poll(async () => (await admin('GET /api/recorder/recordings')).json.total).toBe(1);
    },
    async check({ admin }) {
      const { content } = (await admin('POST /api/recorder/convert', { format: 'json' })).json;
      expect(JSON.parse(content).routes).toMatchObject([
        { path: '/recorded', response: { status: 201, body_base64: '/wAB' } },
      ]);
    },
  },
  counters: {
    live: true,
    async write({ admin, mock }) {
      await admin('POST /api/stubs', { path: '/turns', response: [{ body: 'first' }, { body: 'second' }] });
      await mock('GET /turns');
      await mock('PUT /doors/7');
    },
    async check({ admin, mock }) {
      expect((await admin('GET /api/requests?path=/turns')).json.data).toMatchObject([{ response: { body: 'first' } }]);
      expect([(await mock('GET /turns')).text, (await mock('GET /doors/7')).text]).toEqual(['second', 'open']);
    },
  },
  burst: {
    live: true,
    async write({ admin, mock }) {
      await admin('POST /api/stubs', { path: '/burst/{n}', response: { body: 'één' } });
      // Redis bundles entries that come together.
      await Promise.all(BURST.map((target) => mock(`GET ${target}`)));
    },
    async check({ admin }) {
      const { data } = (await admin('GET /api/requests?path=/burst/*&limit=100')).json;
      expect(data.map(({ request, response }) => [request.path, response.body]).sort()).toEqual(
        BURST.map((target) => [target, 'één']).sort(),
      );
    },
  },
  rows: {
    async write({ admin }) {
      await admin('POST /api/vbr/seed', `{"notes": [${ROW}]}`);
      await admin('POST /api/vbr/snapshots', { name: 'one' });
      await admin('POST /api/vbr/seed', { notes: [{ text: 'later' }] });
    },
    async check({ admin, mock }) {
      expect((await mock('GET /vbr-api/notes/1')).text).toBe(ROW);
      expect((await mock('POST /vbr-api/notes', { json: {} })).json.id).toBe(3);
      await admin('POST /api/vbr/snapshots/one/restore');
      expect((await mock('GET /vbr-api/notes')).text).toContain(`[${ROW}]`);
    },
  },
  chain: {
    async write({ admin }) {
      const links = [{ request: { id: 'read', method: 'GET', url: '/motto' }, extract: { text: 'body.text' } }];
      await admin('POST /api/chains', { id: 'kept', config: { enabled: true }, links });
      await admin('POST /api/chains/kept/execute');
    },
    async check({ admin }) {
      await admin('POST /api/chains/kept/execute');
      const run = { status: 'successful' };
      expect((await admin('GET /api/chains/kept/runs')).json.data).toMatchObject([run, run]);
    },
  },
  answers: {
    async write({ admin, mock, model }) {
      const schema = { type: 'object', required: ['vessel'], properties: { vessel: { type: 'string' } } };
      await admin('POST /api/stubs', { path: '/vessels/{id}', rag: { prompt: 'Name a ferry.', schema } });
      model.script.push({ value: ANSWER });
      expect((await mock('GET /vessels/7?flag=no')).json).toEqual(ANSWER);
    },
    checkReplica: expectCachedAnswer,
    async check({ mock, model, cwd }) {
      expect(readdirSync(cwd)).toContain('answers.db');
      await expectCachedAnswer(mock);
      expect(model.calls).toEqual([]);
    },
  },
  validation: {
    async write({ admin, mock }) {
      const parameters = [{ name: 'page', in: 'query', required: true, schema: { type: 'integer' } }];
      await admin('PUT /api/specs/strict', {
        openapi: '3.0.3',
        info: { title: 'Strict', version: '1' },
        paths: { '/strict': { get: { parameters, responses: answering({ example: {} }) } } },
      });
      expect((await mock('GET /strict')).status).toBe(400);
      await admin('PUT /api/validation', { mode: 'warn' });
    },
    checkReplica: async (mock) => expect((await mock('GET /strict')).status).toBe(200),
    async check({ admin, mock }) {
      expect((await admin('GET /api/validation')).json).toEqual({ mode: 'warn' });
      expect((await mock('GET /strict')).status).toBe(200);
    },
  },
  proxy: {
    async write({ admin, mock }) {
      const { url } = await upstream((_, response) => response.end('proxied'));
      await admin('PUT /api/proxy', { rules: [{ pattern: PROXIED, upstream_url: `${url}/v1` }] });
      expect((await mock('GET /elsewhere/a')).text).toBe('proxied');
    },
    // The upstream is gone, and its port may be another's, so the rule is not followed.
    async check({ admin }) {
      expect((await admin('GET /api/proxy')).json.rules).toMatchObject([
        { pattern: PROXIED, upstream_url: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/v1$/) },
      ]);
      expect((await admin('GET /api/routes')).json.data).toContainEqual(expect.objectContaining({ path: PROXIED }));
    },
  },
  export: {
    write: async ({ admin, cwd }) =>
      writeFileSync(path.join(cwd, 'export.json'), (await admin('GET /api/workspaces/kept/export')).text),
    async check({ admin, mock, cwd }) {
      await admin('POST /api/workspaces/copy/import', readFileSync(path.join(cwd, 'export.json'), 'utf8'));
      expect((await mock('GET /greeting', { workspace: 'copy' })).text).toBe(GREETED);
    },
  },
};
