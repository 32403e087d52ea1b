// Split mode with one admin and two replicas: the cost of a write and of a match as stubs grow, and of failures.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { MockForgeClient } from '../dist/index.js';
import { freePort, median, mockforge, rate, redisServer, scratch, spreadOf, timedMs, until } from './harness.js';
import { addStubs } from './workload.js';

const [FEW, MANY] = [100, 10_000];
const SAMPLES = 300;

async function writeMs({ client }) {
  const ms = await timedMs(() => client.createStub({ id: 'sample', path: '/sample', response: {} }));
  await client.deleteStub('sample');
  return ms;
}

async function deploy(port, size) {
  const config = path.join(scratch, `of-${size}.json`);
  writeFileSync(config, JSON.stringify({ redis: { prefix: `of-${size}` } }));
  const shared = ['--redis-url', `redis://127.0.0.1:${port}`, '--config', config];
  const role = (name, options) => mockforge(['--role', name, ...shared, '--data-dir', `of-${size}`], options);
  const [admin, replica, spare] = await Promise.all([role('admin'), role('http', { pinned: true }), role('http')]);
  const client = new MockForgeClient({ adminUrl: admin.adminUrl });
  await addStubs(client, 0, size);
  return { admin, replica, spare, client };
}

export async function run({ rounds, seconds }) {
  const port = await freePort();
  let redis = await redisServer(port);
  const [few, many] = [await deploy(port, FEW), await deploy(port, MANY)];

  const table = {};
  /** The two take turns, and the first `count` turns only warm them up. */
  async function compare(name, count, measure, slowdownOf, digits) {
    const pairs = [];
    while (pairs.length < 2 * count) pairs.push([await measure(few), await measure(many)]);
    const kept = pairs.slice(count);
    const medianAt = (at) => Number(median(kept.map((pair) => pair[at])).toFixed(digits));
    table[name] = {
      [`${FEW} stubs`]: medianAt(0),
      [`${MANY} stubs`]: medianAt(1),
      'times slower': spreadOf(kept.map(slowdownOf), 2),
    };
  }
  await compare('create ms', SAMPLES, writeMs, ([small, large]) => large / small, 2);
  for (const [name, target] of Object.entries({
    'by path req/s': '/things/50/a',
    'by query req/s': '/search?q=term-51',
  }))
    await compare(
      name,
      rounds,
      ({ replica }) => rate(replica.url + target, seconds),
      ([small, large]) => small / large,
      0,
    );
  console.table(table);
  await Promise.all([few.admin, few.replica, few.spare].map(({ stop }) => stop()));

  const { admin, replica, spare, client } = many;
  await client.createStub({ path: '/counted', times: 1_000_000, response: {} });
  await spare.stop();
  console.log(
    `A write just after a replica is killed: ${(await timedMs(() => client.createStub({ path: '/a', response: {} }))).toFixed(0)} ms`,
  );
  await redis.stop();
  await until(async () => (await fetch(`${replica.url}/counted`)).status === 503);
  redis = await redisServer(port);
  const backMs = await timedMs(() =>
    until(async () => (await fetch(`${replica.url}/counted`)).ok && client.createStub({ path: '/b', response: {} })),
  );
  console.log(`From Redis's return until counters and writes work: ${backMs.toFixed(0)} ms`);
  await Promise.all([admin, replica, redis].map(({ stop }) => stop()));
}
