import { type LatencyDefinition, MAX_DELAY_MS } from '../config/index.js';
import { InputError } from '../errors/index.js';
import type { Random } from '../runtime/index.js';
import { placeOf } from '../shapes/index.js';

/** Draws a delay in milliseconds; 0 for a request that is spared. */
export type DrawDelay = (random: Random) => number;

/** For latency that is switched on with no figures. */
const DEFAULT_RANGE_MS = [100, 500] as const;

export function isOn({ enabled, ...others }: { enabled?: boolean }): boolean {
  return enabled ?? Object.values(others).some((value) => value !== undefined);
}

function compileDistribution(latency: LatencyDefinition): DrawDelay {
  const { delay_ms: fixedMs, std_dev_ms: deviationMs, min_ms: minMs, max_ms: maxMs } = latency;
  const centreMs = latency.mean_ms ?? fixedMs;
  const distribution =
    latency.distribution ?? (deviationMs !== undefined ? 'normal' : centreMs !== undefined ? 'fixed' : 'uniform');
  const refuse = (key: keyof LatencyDefinition, problem: string): never => {
    throw new InputError({
      place: latency[key] === undefined ? placeOf(latency) : placeOf(latency, key),
      message: `The ${distribution} latency ${problem}.`,
    });
  };
  if (fixedMs !== undefined && latency.mean_ms !== undefined) refuse('mean_ms', 'takes delay_ms or mean_ms, not both');
  if (distribution !== 'normal' && deviationMs !== undefined)
    refuse('std_dev_ms', 'has no std_dev_ms; only normal does');
  if ((minMs ?? 0) > (maxMs ?? Infinity)) refuse('min_ms', 'has a min_ms above its max_ms');
  if (distribution === 'uniform') {
    if (centreMs !== undefined) refuse('distribution', 'takes min_ms and max_ms, not a delay or a mean');
    const [fromMs, toMs] =
      minMs === undefined && maxMs === undefined ? DEFAULT_RANGE_MS : [minMs ?? 0, maxMs ?? minMs ?? 0];
    return (random) => fromMs + random.next() * (toMs - fromMs);
  }
  const meanMs = centreMs ?? refuse('distribution', `needs ${distribution === 'fixed' ? 'delay_ms' : 'mean_ms'}`);
  if (distribution === 'fixed') return () => meanMs;
  if (distribution === 'exponential') return (random) => -meanMs * Math.log(1 - random.next());
  const spreadMs = deviationMs ?? refuse('distribution', 'needs std_dev_ms');
  // The Box-Muller transform.
  return (random) =>
    meanMs + spreadMs * Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next());
}

/** Undefined when latency is off. @throws InputError when its keys do not go together. */
export function compileLatency(latency: LatencyDefinition): DrawDelay | undefined {
  if (!isOn(latency)) return undefined;
  const {
    probability = 1,
    jitter_percent: jitterPercent = 0,
    min_ms: minMs = 0,
    max_ms: maxMs = MAX_DELAY_MS,
  } = latency;
  const draw = compileDistribution(latency);
  return (random) => {
    if (random.next() >= probability) return 0;
    const jittered = draw(random) * (1 + ((2 * random.next() - 1) * jitterPercent) / 100);
    return Math.round(Math.min(maxMs, Math.max(minMs, jittered)));
  };
}
