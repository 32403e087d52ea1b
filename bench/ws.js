// WebSocket with default settings (journal and log on), beside a bare `ws` server.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { freePort, here, launch, median, mockforge, scratch } from './harness.js';

const CONNECTIONS = 32;
const ECHOES = [
  ['One message in flight', 1],
  ['16 in flight', 16],
];

function load({ port }, options) {
  const argv = ['-c', '1', process.execPath, here('ws-client.js'), JSON.stringify({ port, ...options })];
  return JSON.parse(execFileSync('taskset', argv, { encoding: 'utf8' }));
}

/** A new pair for each measurement, so that a peak of memory is its own. */
async function withServers(measure) {
  const [barePort, mockPort] = [await freePort(), await freePort()];
  const bare = await launch([process.execPath, here('ws-bare-server.js'), barePort], barePort, { pinned: true });
  const mock = await mockforge(['--config', 'ws.yaml', '--ws-port', mockPort], { pinned: true });
  measure({ ...bare, port: barePort }, { ...mock, port: mockPort });
  await Promise.all([bare.stop(), mock.stop()]);
}

export async function run({ rounds, seconds }) {
  const lines = Array.from({ length: 600 }, (_, tick) =>
    JSON.stringify({ ts: tick * 1000, dir: 'out', text: `{"tick":${tick},"price":{{randInt 1 100}}}` }),
  );
  writeFileSync(path.join(scratch, 'ticks.jsonl'), lines.join('\n'));
  writeFileSync(
    path.join(scratch, 'ws.yaml'),
    'websocket: { path: /ws, endpoints: [{ path: /ticks, replay_file: ticks.jsonl }] }',
  );

  await withServers((...servers) => {
    const table = {};
    for (const [name, inFlight] of ECHOES) {
      const round = () =>
        servers.map((server) => load(server, { task: 'echo', connections: CONNECTIONS, inFlight, seconds }).perSecond);
      round();
      const pairs = Array.from({ length: rounds }, round);
      const shares = pairs.map(([bare, mock]) => Math.round((100 * mock) / bare));
      table[name] = {
        'bare echoes/s': Math.round(median(pairs.map(([bare]) => bare))),
        'MockForge echoes/s': Math.round(median(pairs.map(([, mock]) => mock))),
        'share %': median(shares),
        spread: `${Math.min(...shares)}-${Math.max(...shares)}`,
      };
    }
    console.table(table);
  });

  const table = {};
  for (const connections of [1000, 10_000]) {
    await withServers((bare, mock) => {
      for (const [name, server] of Object.entries({ bare, MockForge: mock })) {
        const { messages, ...late } = load(server, { task: 'ticks', connections, seconds: rounds * seconds });
        const rounded = Object.entries(late).map(([key, ms]) => [
          `late ${key.replace('Ms', ' ms')}`,
          Number(ms.toFixed(1)),
        ]);
        table[`${connections} on a script, ${name}`] = {
          messages,
          ...Object.fromEntries(rounded),
          'peak MB': Math.round(server.peakMb()),
        };
      }
    });
  }
  console.table(table);
}
