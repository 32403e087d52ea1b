import { type FaultDefinition, type FaultInjectionDefinition } from '../config/index.js';
import { InputError } from '../errors/index.js';
import type { MockResponse } from '../messages/index.js';
import type { Exchange, Handler } from '../pipeline/index.js';
import { andThen, type MaybePromise, type Random } from '../runtime/index.js';
import { placeOf } from '../shapes/index.js';
import { failureResponse, INJECTED_MESSAGE } from './chaos.js';
import { corrupted } from './corruption.js';

type Key = Exclude<keyof FaultDefinition, 'type' | 'message'>;

const DEFAULT_TIMEOUT_MS = 30_000;
const RESET: MockResponse = { status: 0, headers: [], body: undefined, wireFault: { kind: 'reset' } };
const KEYS: Readonly<Record<FaultDefinition['type'], readonly Key[]>> = {
  http_error: ['status_code'],
  connection_error: [],
  timeout: ['duration_ms', 'status_code'],
  partial_response: ['truncate_percent'],
  payload_corruption: ['corruption_type'],
};

/** Undefined when it is off. @throws InputError when a fault has a key of another type's. */
export function compileFaults(
  injection: FaultInjectionDefinition,
): ((random: Random) => FaultDefinition | undefined) | undefined {
  const { enabled = true, probability = 1, fault_types: written = [] } = injection;
  const misplaced = written.flatMap((fault) =>
    [...new Set(Object.values(KEYS).flat())]
      .filter((key) => fault[key] !== undefined && !KEYS[fault.type].includes(key))
      .map((key) => ({
        place: placeOf(fault, key),
        message: `The fault ${fault.type} has no ${key}.`,
        fix: 'Remove it.',
      })),
  );
  if (misplaced.length > 0) throw new InputError(misplaced);
  const faults = written.length > 0 ? written : [{ type: 'http_error' as const }];
  return enabled ? (random) => (random.next() < probability ? random.pick(faults) : undefined) : undefined;
}

/** Three faults answer by themselves; the other two spoil what `next` answers. */
export function inject(
  fault: FaultDefinition,
  owner: string,
  random: Random,
  exchange: Exchange,
  next: Handler,
): MaybePromise<MockResponse> {
  const { type, status_code: status, message = INJECTED_MESSAGE } = fault;
  const label = `${type} injected by ${owner}${fault.message === undefined ? '' : `: ${fault.message}`}`;
  if (type === 'partial_response' || type === 'payload_corruption') {
    return andThen(next(exchange), (response) => {
      exchange.fault = type;
      exchange.reason += `${exchange.reason === '' ? '' : '; '}${label}`;
      if (type === 'payload_corruption')
        return { ...response, body: corrupted(response.body, fault.corruption_type ?? 'random_bytes', random) };
      return { wireFault: { kind: 'cut', sentShare: 1 - (fault.truncate_percent ?? 50) / 100 }, ...response };
    });
  }
  exchange.fault = type;
  exchange.answeredBy('chaos', label);
  if (type === 'connection_error') return RESET;
  if (type === 'http_error') return failureResponse({ status: status ?? 500, message });
  return exchange
    .delay(fault.duration_ms ?? DEFAULT_TIMEOUT_MS)
    .then(() => failureResponse({ status: status ?? 504, message }));
}
