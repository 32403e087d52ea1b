// npm run soak -- [--minutes 20] [--replicas-only]: mixed traffic over a split deployment on loopback, while its parts
// are killed in turn.
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { median } from '../harness.js';
import { deploy } from './deployment.js';
import { Breach } from './ledger.js';
import { openTenant } from './tenant.js';

const TENANTS = ['north', 'east', 'south', 'west'];
const [STEP_PAUSE_MS, INSPECTION_PAUSE_MS, KILL_PAUSE_MS, DOWN_MS] = [50, 2000, 15_000, 2000];
/** How soon after a part's return everything must work again. */
const RECOVERY_MS = 5000;
/** Memory is flat if the last quarter's median is within this of the first half's higher one: V8 gives pages back at times. */
const MAX_GROWTH = 1.1;
/** Or within this, which Redis's buffers for its clients can take. */
const NOISE_MB = 1;
const MAX_MINUTES = 240;

const { values: flags } = parseArgs({
  options: { minutes: { type: 'string', default: '20' }, 'replicas-only': { type: 'boolean' } },
});
const minutes = Number(flags.minutes);
if (!(minutes >= 1 && minutes <= MAX_MINUTES)) {
  console.error(`--minutes must be from 1 to ${MAX_MINUTES}.`);
  process.exit(2);
}

const deployment = await deploy(TENANTS);
const { redis, admin, http, ws, grpc } = deployment;
const tenants = await Promise.all(TENANTS.map((name) => openTenant(deployment, name)));
const endsAt = performance.now() + minutes * 60_000;
const running = () => performance.now() < endsAt;
const faults = [];
const counts = { steps: 0, interrupted: 0, kills: 0 };
/** A step that began before this may fail. */
let forgivenUntil = 0;

async function repeat(step, pauseMs) {
  for (let turn = 0; running(); turn++) {
    const startedAt = performance.now();
    try {
      await step(turn);
      counts.steps++;
    } catch (error) {
      const isOutage = !(error instanceof Breach) && (error.status ?? 503) === 503;
      if (isOutage && startedAt < forgivenUntil) counts.interrupted++;
      else if (faults.push(error) <= 20) console.error(error);
    }
    await setTimeout(pauseMs);
  }
}

/** The second replica of each pair is spared, so that a leak has the whole run in which to show. */
async function killInTurn() {
  const victims = [http[0], ...(flags['replicas-only'] ? [] : [admin, redis]), ws[0], grpc[0]];
  for (await setTimeout(KILL_PAUSE_MS); running(); await setTimeout(KILL_PAUSE_MS)) {
    const victim = victims[counts.kills++ % victims.length];
    forgivenUntil = Infinity;
    await victim.kill();
    await setTimeout(DOWN_MS);
    await victim.revive();
    forgivenUntil = performance.now() + RECOVERY_MS;
    console.log(
      `Killed ${victim.name}. ${counts.steps} steps, ${counts.interrupted} interrupted, ${faults.length} faults.`,
    );
  }
}

const watched = [http[1], ws[1], grpc[1], admin, redis].map((part) => ({ part, samples: [] }));
async function sampleMemory() {
  for (; running(); await setTimeout(1000))
    for (const { part, samples } of watched) {
      if (performance.now() <= forgivenUntil) break;
      try {
        samples.push(await part.memoryMb());
      } catch (error) {
        // Unless it was killed while it was being asked.
        if (performance.now() > forgivenUntil) throw error;
      }
    }
}

await Promise.all([
  killInTurn(),
  sampleMemory(),
  ...tenants.flatMap(({ steps, inspect }) => [
    ...Object.values(steps).map((step) => repeat(step, STEP_PAUSE_MS)),
    repeat(inspect, INSPECTION_PAUSE_MS),
  ]),
]);

let acknowledged = 0;
for (const { audit } of tenants) acknowledged += await audit();
const memory = {};
for (const { part, samples } of watched) {
  const size = Math.floor(samples.length / 4);
  const quarters = [0, 1, 2, 3].map((at) => median(samples.slice(at * size, (at + 1) * size)));
  memory[part.name] = Object.fromEntries(quarters.map((mb, at) => [`quarter ${at + 1} MB`, Number(mb.toFixed(1))]));
  const early = Math.max(quarters[0], quarters[1]);
  if (quarters[3] > Math.max(early * MAX_GROWTH, early + NOISE_MB))
    faults.push(console.error(`The memory of ${part.name} has grown.`));
}
console.table(memory);
console.log(
  `${counts.kills} kills, ${counts.steps} steps, ${counts.interrupted} interrupted, ${acknowledged} acknowledged writes, ${faults.length} faults.`,
);
process.exit(faults.length === 0 ? 0 : 1);
