// What a process holds while something else is slow or away.
import { readFileSync } from 'node:fs';
import { vi } from 'vitest';
import { openStores, ownRedis } from '../../../libs/storage/test/support/redis-fixture.js';
import { launch, serve } from '../../support/server.js';
import { connect } from '../../support/socket.js';
import { realServer } from '../../ws/support.js';
import { CAPPED, lastOf, PROTOS, shown, text, times } from '../rig.js';

const MIB = 2 ** 20;
/** In messages of 1 MiB, which leaves room under `websocket.max_recording_bytes`. */
const LONG_TALK = 15;

const logged = async (server, pattern) => (await server.waitForLog(({ msg }) => pattern.test(msg))).msg;

/** An endpoint that records an upstream, which sends so many messages of this size. */
async function recorderOf(count, bytes) {
  const { url } = await realServer((peer) => times(count, () => peer.send(text(bytes))));
  return { path: '/it', upstream_url: url, mode: 'record' };
}

async function talk(url, count, workspace = 'default') {
  const client = await connect(`${url}/it`, { headers: { 'x-mockforge-workspace': workspace } });
  await client.take(count);
  await client.close();
}

/** Tells how many of these conversations are kept. */
async function recordTalks({ admin, server, workspace }, talks, count, bytes) {
  await admin('POST /api/ws/endpoints', await recorderOf(count, bytes));
  const listed = async () => (await admin('GET /api/ws/recordings?limit=1000')).json.data.map(({ id }) => id);
  const seen = new Set();
  while (seen.size < talks) {
    await talk(server.urls.ws, count, workspace);
    seen.add(
      await vi.waitUntil(async () => (await listed()).find((id) => !seen.has(id)), { timeout: 15_000, interval: 5 }),
    );
  }
  const kept = await listed();
  return `${kept.length} of ${talks} kept, ${kept.includes([...seen][0]) ? 'with' : 'without'} the first`;
}

export const QUEUES = {
  'The log, behind its reader': {
    config: {},
    gives: /^[1-9]\d* log lines were dropped/,
    async go(past, { server, mock, stub }) {
      const lineBytes = 30_000;
      await stub();
      server.child.stdout.pause();
      // The pipe holds some too.
      await lastOf(Math.ceil((past + 2 * MIB) / lineBytes), () => mock(`GET /it?${text(lineBytes)}`));
      server.child.stdout.resume();
      const dropped = () => server.logs().find((line) => line.dropped);
      return (await vi.waitUntil(async () => (await mock('GET /it'), dropped()), 15_000)).msg;
    },
  },
  'Exchanges that a process has yet to record': {
    config: { core: { recorder: { enabled: true } } },
    gives: /^# bytes of recordings are waiting/,
    async go(past, { server, proxyTo, mock }) {
      const begun = text(8 * MIB);
      await proxyTo((_, response) => response.write(begun));
      times(Math.ceil(past / begun.length), () => mock('GET /it').catch(() => undefined));
      return logged(server, /not recorded/);
    },
  },
  'Batches in the queue in Redis': {
    slow: true,
    gives: /^after #: .*is full/,
    async go(past) {
      const { recordings } = await openStores((await ownRedis()).url);
      for (let at = 0; at < past; at++) {
        const failure = await recordings.add({ format: 1, id: `b${at}`, bytes: 1, entries: [] }, MIB).catch(String);
        if (failure) return `after ${at}: ${failure}`;
      }
      return 'All were taken.';
    },
  },
  'Recorded conversations of a workspace': {
    slow: true,
    gives: /^# of \d+ kept, without the first$/,
    go: (past, rig) => recordTalks(rig, past, 1, 1),
  },
  'Bytes of those conversations': {
    config: {},
    slow: true,
    gives: /^4 of 5 kept, without the first$/,
    go: (past, rig) => recordTalks(rig, Math.ceil(past / (LONG_TALK * MIB)), LONG_TALK, MIB),
  },
  'Conversations that a replica holds for the admin': {
    slow: true,
    gives: /is lost. Over # bytes/,
    async go(past) {
      const role = (name, url) => ['--role', name, '--redis-url', url];
      const { url } = await ownRedis();
      const files = { 'mockforge.yaml': { websocket: { endpoints: [await recorderOf(LONG_TALK, MIB)] } } };
      const admin = await serve(role('admin', url), { files });
      const replica = launch(['serve', ...role('ws', url), '--ws-port', '0', '--admin-port', '0'], { env: CAPPED });
      const { urls } = await replica.waitForLog(({ event }) => event === 'ready');
      await admin.stop();
      for (let bytes = 0; bytes < past; bytes += LONG_TALK * MIB) await talk(urls.ws, LONG_TALK);
      return logged(replica, /is lost/);
    },
  },
  'Compiling protos': {
    config: {},
    slow: true,
    gives: /^400 .*over # ms/,
    async go(_, { server, admin }) {
      const answer = admin('PUT /api/grpc/protos/it', PROTOS['tree.proto']);
      // The compiler is the server's only child. It is frozen, and the server has to end it.
      const { pid } = server.child;
      const compiler = () => {
        const child = parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
        return child && readFileSync(`/proc/${child}/comm`, 'utf8') === 'buf\n' && child;
      };
      process.kill(await vi.waitUntil(compiler, { timeout: 15_000, interval: 1 }), 'SIGSTOP');
      return shown(await answer);
    },
  },
};
