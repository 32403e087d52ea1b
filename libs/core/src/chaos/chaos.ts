import type { ChaosDefinition } from '../config/index.js';
import type { MockResponse } from '../messages/index.js';
import type { Random } from '../runtime/index.js';
import { compileLatency, isOn } from './latency.js';

/** What chance has in store for one request, in any protocol. */
export interface Fate {
  readonly delayMs: number;
  /** With an HTTP status, which another protocol maps to its own. */
  readonly failure: { readonly status: number; readonly message: string } | undefined;
}

export type Chaos = (random: Random) => Fate;

export const INJECTED_MESSAGE = 'This failure was injected by MockForge.';
const DEFAULT_FAILURE_RATE = 0.1;
const FAILURE_HEADERS = ['Content-Type', 'application/json', 'X-Mockforge-Chaos', 'failure'];

/** Undefined when there is neither latency nor failure. @throws InputError */
export function compileChaos({ latency, failures }: ChaosDefinition): Chaos | undefined {
  const drawDelay = compileLatency(latency);
  const rate = isOn(failures) ? (failures.rate ?? DEFAULT_FAILURE_RATE) : 0;
  const { status_codes: statuses = [], message = INJECTED_MESSAGE } = failures;
  if (!drawDelay && rate === 0) return undefined;
  return (random) => ({
    failure: random.next() < rate ? { status: statuses.length > 0 ? random.pick(statuses) : 500, message } : undefined,
    delayMs: drawDelay?.(random) ?? 0,
  });
}

export function failureResponse({ status, message }: NonNullable<Fate['failure']>): MockResponse {
  return { status, headers: FAILURE_HEADERS, body: JSON.stringify({ error: 'injected_failure', message }) };
}
