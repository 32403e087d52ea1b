import { Field, types } from '../shapes/index.js';
import { MAX_DELAY_MS } from './common-types.js';

const milliseconds = types.number(0, MAX_DELAY_MS);
const share = types.number(0, 1);
export const DISTRIBUTIONS = ['fixed', 'uniform', 'normal', 'exponential'] as const;

export class LatencyDefinition {
  @Field(types.boolean, 'Unset, latency is on when any other key here is given.', {
    env: ['MOCKFORGE_LATENCY_ENABLED'],
  })
  enabled?: boolean;

  @Field(share, 'The share of requests that are delayed. Unset, all.', { env: ['MOCKFORGE_LATENCY_PROBABILITY'] })
  probability?: number;

  @Field(
    types.choice(...DISTRIBUTIONS),
    'Unset: `normal` with `std_dev_ms`, `fixed` with `delay_ms` or `mean_ms`, else `uniform`.',
    {
      env: ['MOCKFORGE_LATENCY_DISTRIBUTION'],
    },
  )
  distribution?: (typeof DISTRIBUTIONS)[number];

  @Field(milliseconds, 'The delay of `fixed`.', { env: ['MOCKFORGE_LATENCY_DELAY_MS'] })
  delay_ms?: number;

  @Field(milliseconds, 'The mean of `normal` and `exponential`.', { env: ['MOCKFORGE_LATENCY_MEAN_MS'] })
  mean_ms?: number;

  @Field(milliseconds, 'The standard deviation of `normal`.', { env: ['MOCKFORGE_LATENCY_STD_DEV_MS'] })
  std_dev_ms?: number;

  @Field(milliseconds, 'No delay is shorter; the start of `uniform`.', { env: ['MOCKFORGE_LATENCY_MIN_MS'] })
  min_ms?: number;

  @Field(milliseconds, 'No delay is longer; the end of `uniform`.', { env: ['MOCKFORGE_LATENCY_MAX_MS'] })
  max_ms?: number;

  @Field(types.number(0, 100), 'Moves each delay up or down by at most this share.', {
    env: ['MOCKFORGE_LATENCY_JITTER_PERCENT'],
  })
  jitter_percent?: number;
}

export class FailuresDefinition {
  @Field(types.boolean, 'Unset, failures are on when any other key here is given.', {
    env: ['MOCKFORGE_FAILURES_ENABLED'],
  })
  enabled?: boolean;

  @Field(share, 'The share of requests that fail. Unset, 0.1.', { env: ['MOCKFORGE_FAILURE_RATE'] })
  rate?: number;

  @Field(types.list(types.integer(400, 599)), 'The statuses to pick from. Unset, 500.', {
    env: ['MOCKFORGE_FAILURE_STATUS_CODES'],
  })
  status_codes?: number[];

  @Field(types.text, "The message in a failure's body.", { env: ['MOCKFORGE_FAILURE_MESSAGE'] })
  message?: string;
}

export class ChaosDefinition {
  @Field(types.section(LatencyDefinition), 'A delay before the answer.')
  latency = new LatencyDefinition();

  @Field(types.section(FailuresDefinition), 'An error in place of the answer.')
  failures = new FailuresDefinition();
}

export const FAULT_TYPES = [
  'http_error',
  'connection_error',
  'timeout',
  'partial_response',
  'payload_corruption',
] as const;
export const CORRUPTION_TYPES = ['random_bytes', 'bit_flip', 'truncate'] as const;

export class FaultDefinition {
  @Field(types.choice(...FAULT_TYPES), 'What goes wrong.', { required: true })
  type!: (typeof FAULT_TYPES)[number];

  @Field(types.integer(400, 599), 'The status of `http_error` (500), or of the answer that ends a `timeout` (504).')
  status_code?: number;

  @Field(types.text, 'Goes into the journal, and into the body of `http_error` and `timeout`.')
  message?: string;

  @Field(milliseconds, 'How long `timeout` stays silent. Unset, 30,000.')
  duration_ms?: number;

  @Field(types.number(0, 100), 'How much of the body `partial_response` leaves out. Unset, 50.')
  truncate_percent?: number;

  @Field(types.choice(...CORRUPTION_TYPES), 'How `payload_corruption` spoils the body. Unset, `random_bytes`.')
  corruption_type?: (typeof CORRUPTION_TYPES)[number];
}

export class FaultInjectionDefinition {
  @Field(types.boolean, 'False switches it off.')
  enabled?: boolean;

  @Field(share, 'The share of requests that meet a fault. Unset, all.')
  probability?: number;

  @Field(types.list(types.section(FaultDefinition)), 'The faults to pick from. Unset, a 500.')
  fault_types?: FaultDefinition[];
}

export class TagChaosDefinition extends ChaosDefinition {
  @Field(types.section(FaultInjectionDefinition), 'Faults, as on a route.')
  fault_injection?: FaultInjectionDefinition;
}

export class WorkspaceChaosDefinition extends ChaosDefinition {
  @Field(
    types.map(types.section(TagChaosDefinition)),
    'By OpenAPI tag: `latency`, `failures` and `fault_injection` for its operations.',
  )
  tags?: Record<string, TagChaosDefinition> | undefined;
}
