// Throughput with default settings (validation, journal and request log on), as a share of bare node:http.
import { freePort, here, launch, median, mockforge, rate } from './harness.js';

const WORKLOADS = [
  ['Fixed example', '/static/7', []],
  ['Templated', '/templated/7', []],
  ['Validated POST, generated reply', '/generated', ['-s', here('workload/post.lua')]],
];

export async function run({ rounds, seconds }) {
  const port = await freePort();
  const servers = [
    await launch([process.execPath, here('bare-server.js'), port], port, { pinned: true }),
    await mockforge(['--spec', here('workload/pets.yaml')], { pinned: true }),
  ];
  const table = {};
  for (const [name, path, args] of WORKLOADS) {
    const round = () => servers.map(({ url }) => rate(url + path, seconds, args));
    round();
    const pairs = Array.from({ length: rounds }, round);
    const shares = pairs.map(([bare, mock]) => Math.round((100 * mock) / bare));
    table[name] = {
      'bare req/s': Math.round(median(pairs.map(([bare]) => bare))),
      'MockForge req/s': Math.round(median(pairs.map(([, mock]) => mock))),
      'share %': median(shares),
      spread: `${Math.min(...shares)}-${Math.max(...shares)}`,
    };
  }
  console.table(table);
  console.log(`Peak memory: bare ${servers[0].peakMb().toFixed(0)} MB, MockForge ${servers[1].peakMb().toFixed(0)} MB`);
  await Promise.all(servers.map(({ stop }) => stop()));
}
