import { Config } from '@mockforge/core';
import { vi } from 'vitest';
import { fakeModel, sourcesIn } from '../../support/models.js';
import { run } from '../../support/server.js';
import { CAPPED, keyed, shown, text, times, validate } from '../rig.js';

const VESSEL = { type: 'object', required: ['vessel'], properties: { vessel: { type: 'string' } } };
const RECORDING = { ephemeral: false, core: { recorder: { enabled: true, filters: { include_paths: ['/log'] } } } };

/** The provider of the trial that is under way. */
let model;

/** A config that names a new provider on loopback. */
function withModel(config = {}, usual: () => unknown = () => ({ vessel: 'Tern' })) {
  return async () => {
    model = await fakeModel('openai', { usual, embed: () => [1, 0] });
    return { llm: model.llm, ...config };
  };
}

const groundedStub = ({ stub }, rag = {}) => stub({ path: '/it/{name}', rag: { schema: VESSEL, ...rag } });
const told = ({ headers }) => `${headers['x-mockforge-source']} ${headers['x-mockforge-warning'] ?? ''}`.trim();
const fleet = (count) => `vessel\n${times(count, (at) => `Ship${at}`).join('\n')}`;
const distinct = (rows) => `${new Set(rows.map(({ vessel }) => vessel)).size} of ${rows.length} differ`;

/** Asks about each name in turn, and tells where the answers came from. */
async function ask(rig, names) {
  await groundedStub(rig);
  const answers = [];
  for (const name of names) answers.push(told(await rig.mock(`GET /it/${name}`)));
  return answers.join(', ');
}

/** Records the one vessel, and then `count` other answers. It must be retrieved before the last of those, and tells of after. */
async function bury(rig, count, body) {
  const { stub, mock, admin } = rig;
  await stub({ path: '/log', response: [{ body: { vessel: 'Skylark' } }, { body }] });
  await groundedStub(rig);
  const look = async () => (await admin('GET /api/recorder/recordings?limit=1'), told(await mock('GET /it/a')));
  for (let at = 0; at < count; at++) await mock(`GET /log?${at}`);
  const before = await look();
  await mock('GET /log?last');
  return `${before}, then ${await look()}`;
}

const streamWith = async ({ admin }, ai) =>
  shown(await admin('POST /api/ws/endpoints', { path: '/it', ai: { scenario: 'chat', ...ai } }));

export const AI = {
  'Rows of one run': {
    slow: true,
    gives: /^exit 2 .*0 to #/,
    async go(past) {
      const { status, stderr } = await run(['data', 'template', 'user', '--rows', String(past)]);
      return `exit ${status} ${stderr}`;
    },
  },
  '`max_events` of a stream': {
    gives: /^400 .*max_events.*#/,
    go: (past, rig) => streamWith(rig, { max_events: past }),
  },
  '`event_rate` of a stream': {
    gives: /^400 .*event_rate.*#/,
    go: (past, rig) => streamWith(rig, { event_rate: past }),
  },
  'Requests to providers in any hour, by one process': {
    lowered: 2,
    config: withModel(),
    gives: /^model, model, generated .*cap of # calls/,
    go: (past, rig) => ask(rig, times(past, String)),
  },
  'Calls to a model at one time': {
    config: withModel({}, () => model.gate.then(() => ({ vessel: 'Tern' }))),
    gives: /^# at once; model(,model){#}$/,
    async go(past, rig) {
      let open;
      model.gate = new Promise((resolve) => (open = resolve));
      await groundedStub(rig);
      const answers = times(past, (at) => rig.mock(`GET /it/${at}`));
      await vi.waitUntil(() => model.calls.length >= past - 1, { timeout: 15_000 });
      // This one's way through the server is as long as that of the call which waits.
      await rig.admin('DELETE /api/answers');
      const atOnce = model.calls.length;
      open();
      return `${atOnce} at once; ${(await Promise.all(answers)).map(told).join()}`;
    },
  },
  'Calls that wait for a turn': {
    config: withModel({}, () => new Promise(() => undefined)),
    gives: /^generated .*# calls are waiting/,
    async go(past, rig) {
      await groundedStub(rig);
      const { max_concurrent_calls: running } = new Config().llm;
      return told(await Promise.any(times(running + past, (at) => rig.mock(`GET /it/${at}`))));
    },
  },
  'A call to a model, with its wait and retries': {
    lowered: 200,
    config: withModel(),
    gives: /^generated .*within # ms/,
    go: (_, rig) => (model.script.push({ hangs: true }), ask(rig, ['a'])),
  },
  'Retries of a call': {
    config: withModel(),
    gives: /^generated .*503.* after # retries$/,
    async go(past, rig) {
      model.script.push(...times(past, () => ({ status: 503, headers: { 'retry-after': '0' } })));
      return `${await ask(rig, ['a'])} after ${model.calls.length - 1} retries`;
    },
  },
  "Tokens of a model's answer": {
    config: withModel(),
    gives: /^model; asked for #,#$/,
    async go(_, rig) {
      model.script.push({ text: '{"vessel": "Te', ending: 'cut_off' });
      return `${await ask(rig, ['a'])}; asked for ${model.calls.map(({ body }) => body.max_completion_tokens).join()}`;
    },
  },
  "Bytes of a model's answer": {
    config: withModel(),
    gives: /^generated .*over # bytes/,
    go: (past, rig) => (model.script.push({ raw: text(past) }), ask(rig, ['a'])),
  },
  'The answer cache, with embeddings': {
    // A small answer counts as 1 KiB.
    lowered: 2048,
    config: withModel(),
    gives: /^model, model, cache, model, cache, model$/,
    go: (_, rig) => ask(rig, [...'abacba']),
  },
  'Characters of a prompt, a query or a narrative': {
    gives: /^(400 [^\n]*# characters[^\n]*\n){3}$/,
    async go(past, rig) {
      const stubs = ['prompt', 'query'].map(async (key) => shown(await groundedStub(rig, { [key]: text(past) })));
      const refusals = await Promise.all([...stubs, streamWith(rig, { narrative: text(past) })]);
      return refusals.map((refusal) => `${refusal.replaceAll('\n', ' ')}\n`).join('');
    },
  },
  '`top_k`': { gives: /^400 .*top_k.*#/, go: async (past, rig) => shown(await groundedStub(rig, { top_k: past })) },
  'The documents together': {
    slow: true,
    gives: /^exit 1 .*over # bytes.*rag.max_bytes/,
    go: (past) => validate(['--rag-docs', 'docs'], { 'docs/a.txt': text(past - 1), 'docs/b.txt': 'x' }),
  },
  'Files and folders of the documents': {
    slow: true,
    gives: /^exit 1 .*over # files and folders/,
    go: (past) =>
      validate(['--rag-docs', 'docs'], Object.fromEntries(times(past - 1, (at) => [`docs/${at}.txt`, 'x']))),
  },
  'Passages and records of the documents': {
    slow: true,
    gives: /^exit 1 .*over # passages and records/,
    go: (past) => validate(['--rag-docs', 'fleet.csv'], { 'fleet.csv': fleet(past) }),
  },
  'Recordings that are read': {
    slow: true,
    config: RECORDING,
    gives: /^retrieved, then generated$/,
    go: (past, rig) => bury(rig, past - 1, { tide: 'low' }),
  },
  'Bytes of the recordings that are read': {
    config: RECORDING,
    gives: /^retrieved, then generated$/,
    go: (past, rig) => bury(rig, 2, text(Math.ceil(past / 2))),
  },
  'Records from recordings': {
    slow: true,
    config: RECORDING,
    gives: /^retrieved, then generated$/,
    go: (past, rig) =>
      bury(
        rig,
        1,
        times(past - 1, (at) => ({ tide: at })),
      ),
  },
  'Passages of one OpenAPI document': {
    slow: true,
    config: withModel(),
    gives: /^first: 1, last: 0$/,
    async go(past, rig) {
      const wordAt = (at) => ({ 0: 'first', [past - 1]: 'last' })[at] ?? 'other';
      const schemas = keyed(past, (at) => ({ description: `The ${wordAt(at)} thing` }));
      await rig.spec({}, { components: { schemas } });
      await ask(rig, ['first', 'last']);
      const [first, last] = model.calls.map(({ prompt }) => sourcesIn(prompt).length);
      return `first: ${first}, last: ${last}`;
    },
  },
  'Passages compared by meaning': {
    config: withModel({ rag: { documents: ['fleet.csv'], embedding: { model: 'test-embedder' } } }),
    files: (past) => ({ 'fleet.csv': fleet(past) }),
    gives: /^model; # embedded$/,
    go: async (_, rig) =>
      `${await ask(rig, ['a'])}; ${model.embedded.filter((each) => each.includes('Ship')).length} embedded`,
  },
  'Records that feed one response': {
    config: { rag: { documents: ['fleet.csv'] } },
    files: (past) => ({ 'fleet.csv': fleet(past) }),
    gives: /^# of \d+ differ$/,
    async go(past, rig) {
      await rig.stub({ rag: { schema: { type: 'array', items: VESSEL, minItems: past } } });
      return distinct((await rig.mock('GET /it')).json);
    },
  },
  'Records that feed one run of `data`': {
    slow: true,
    gives: /^# of \d+ differ$/,
    async go(past) {
      const args = ['data', 'schema', 'vessel.json', '--rows', String(past), '--rag-docs', 'fleet.csv'];
      const { stdout } = await run(args, { files: { 'vessel.json': VESSEL, 'fleet.csv': fleet(past) }, env: CAPPED });
      return distinct(JSON.parse(stdout));
    },
  },
};
