import { Field, types } from '../shapes/index.js';
import { MAX_DELAY_MS } from './route-definition.js';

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
