import path from 'node:path';
import { upstream } from '../../support/server.js';
import { keyed, lastOf, shown, sparse, text, times } from '../rig.js';

const link = (at, request = {}) => ({ request: { id: `l${at}`, method: 'GET', url: '/health', ...request } });
const chainOf = (rest = {}) => ({ id: 'it', config: { enabled: true }, links: [link(0)], ...rest });
const refusedChain = (rest) => ({
  gives: /^400 .*#/,
  go: async (past, { admin }) => shown(await admin('POST /api/chains', chainOf(rest(past)))),
});

const draft = ({ admin }, links) => admin('POST /api/chains/execute', { chain: chainOf({ links }) });
const failureOf = ({ json }) => `${json.status} ${json.links.find(({ error }) => error)?.error}`;
const scripted = (rig, script) => draft(rig, [link(0, { scripting: { pre_script: script } })]);
const failingScript = (gives, script) => ({
  gives,
  go: async (past, rig) => failureOf(await scripted(rig, script(past, rig))),
});
const logsOf = async (rig, script) => (await scripted(rig, script)).json.links[0].logs;

/** A chain whose responses hold at least so many bytes, and are each short enough to be stored whole. */
async function createLargeChain({ admin, stub }, bytes) {
  const body = text(100_000);
  await stub({ response: { body } });
  const links = times(Math.ceil(bytes / body.length), (at) => link(at, { url: '/it' }));
  await admin('POST /api/chains', chainOf({ config: { enabled: true, maxChainLength: links.length }, links }));
}

export const CHAINS = {
  "A chain's definition": refusedChain((past) => ({ description: text(past) })),
  'Links of a chain': refusedChain((past) => ({ links: times(past, link) })),
  'Variables of a chain': refusedChain((past) => ({ variables: keyed(past, (at) => at) })),
  'Chains of a workspace': {
    lowered: 5,
    gives: /^409 .*#/,
    go: (past, { admin }) => lastOf(past, (at) => admin('POST /api/chains', chainOf({ id: `c${at}` }))),
  },
  'Variables of a run': failingScript(
    /^failed .*#/,
    (past) => `for (let at = 0; at < ${past}; at++) setVariable('v' + at, at);`,
  ),
  'Bodies and variables of a run': {
    slow: true,
    gives: /^failed .*#/,
    async go(past, rig) {
      const body = text(2 ** 23);
      const { url } = await upstream((_, response) => response.end(body));
      return failureOf(
        await draft(
          rig,
          times(Math.ceil(past / body.length), (at) => link(at, { url })),
        ),
      );
    },
  },
  'Runs at one time': {
    config: {},
    gives: /^429 .*#/,
    async go(past, rig) {
      const { url } = await upstream(() => undefined);
      return shown(await Promise.any(times(past, () => draft(rig, [link(0, { url })]))));
    },
  },
  "A script's run": { slow: true, ...failingScript(/^failed .*# ms/, () => 'for (;;);') },
  'Scripts at one time': {
    slow: true,
    gives: /^# at once$/,
    async go(past, rig) {
      const script =
        'const start = Date.now(); while (Date.now() < start + 3000); console.log(`[${start},${Date.now()}]`);';
      const spans = (await Promise.all(times(past, () => logsOf(rig, script)))).map(([{ message }]) =>
        JSON.parse(message),
      );
      return `${Math.max(...spans.map(([at]) => spans.filter(([start, end]) => start <= at && at < end).length))} at once`;
    },
  },
  "A script's memory": failingScript(/^failed .*memory/, (past) => `new Uint8Array(${past}).fill(1);`),
  "A script's log lines": {
    gives: /^# lines$/,
    async go(past, rig) {
      const logs = await logsOf(rig, `for (let at = 0; at < ${past}; at++) console.log('line');`);
      return `${logs.filter(({ message }) => message === 'line').length} lines`;
    },
  },
  "Characters of a script's log line": {
    gives: /^x{#}$/,
    go: async (past, rig) => (await logsOf(rig, `console.log('x'.repeat(${past}));`))[0].message,
  },
  'A file that a script reads': failingScript(
    /^failed .*#/,
    (past, { server }) => (sparse(path.join(server.cwd, 'read.txt'), past), "fs.readFile('read.txt');"),
  ),
  'Stored runs of a chain': {
    gives: /^# runs$/,
    async go(past, { admin }) {
      await admin('POST /api/chains', chainOf());
      await lastOf(past, () => admin('POST /api/chains/it/execute'));
      return `${(await admin('GET /api/chains/it/runs')).json.total} runs`;
    },
  },
  'A value in a stored run': {
    gives: /^# true$/,
    async go(past, { admin, stub }) {
      await stub({ response: { body: text(past) } });
      await admin('POST /api/chains', chainOf({ links: [link(0, { url: '/it' })] }));
      const { id } = (await admin('POST /api/chains/it/execute')).json;
      const [{ response }] = (await admin(`GET /api/chains/it/runs/${id}`)).json.links;
      return `${response.body.length} ${response.body_truncated}`;
    },
  },
  'Values of a stored run': {
    slow: true,
    gives: /^some whole, some cut, within #$/,
    async go(past, rig) {
      await createLargeChain(rig, past);
      const { id } = (await rig.admin('POST /api/chains/it/execute')).json;
      const { links } = (await rig.admin(`GET /api/chains/it/runs/${id}`)).json;
      const cut = links.filter(({ response }) => response.body_truncated).length;
      const kept = links.reduce((sum, { response }) => sum + response.body.length, 0);
      return `${cut < links.length ? 'some' : 'none'} whole, ${cut > 0 ? 'some' : 'none'} cut, within ${Math.max(kept, past - 1)}`;
    },
  },
  'Stored runs of all chains': {
    config: {},
    slow: true,
    gives: /^the first 404, the last 200$/,
    async go(past, rig) {
      const runBytes = 3_500_000;
      await createLargeChain(rig, runBytes);
      const ids = [];
      // No more than the runs that one chain keeps.
      while (ids.length * runBytes < past) ids.push((await rig.admin('POST /api/chains/it/execute')).json.id);
      const statusOf = async (id) => (await rig.admin(`GET /api/chains/it/runs/${id}`)).status;
      return `the first ${await statusOf(ids[0])}, the last ${await statusOf(ids.at(-1))}`;
    },
  },
};
