import { FailuresDefinition, LatencyDefinition, type TagChaosDefinition } from '../config/index.js';
import type { MockResponse } from '../messages/index.js';
import type { Exchange, Handler } from '../pipeline/index.js';
import type { MaybePromise, Random } from '../runtime/index.js';
import { compileChaos, failureResponse, type Fate } from './chaos.js';
import { compileFaults, inject } from './faults.js';

/** Delays a request, and then fails it, spoils its answer or lets it pass. */
export type HttpChaos = (random: Random, exchange: Exchange, next: Handler) => MaybePromise<MockResponse>;

export function meet(
  { delayMs, failure }: Fate,
  reason: string,
  exchange: Exchange,
  next: Handler,
): MaybePromise<MockResponse> {
  const proceed = (): MaybePromise<MockResponse> => {
    if (!failure) return next(exchange);
    exchange.fault = 'http_error';
    exchange.answeredBy('chaos', reason);
    return failureResponse(failure);
  };
  return delayMs > 0 ? exchange.delay(delayMs).then(proceed) : proceed();
}

/** That of a route or a tag, which the journal calls `owner`. Undefined when all of it is off. @throws InputError */
export function compileHttpChaos(definition: Partial<TagChaosDefinition>, owner: string): HttpChaos | undefined {
  const {
    latency = new LatencyDefinition(),
    failures = new FailuresDefinition(),
    fault_injection: injection,
  } = definition;
  const drawFate = compileChaos({ latency, failures });
  const drawFault = injection && compileFaults(injection);
  if (!drawFate && !drawFault) return undefined;
  return (random, exchange, next) => {
    const fault = drawFault?.(random);
    const onward: Handler = fault ? () => inject(fault, owner, random, exchange, next) : next;
    return drawFate ? meet(drawFate(random), `failure injected by ${owner}`, exchange, onward) : onward(exchange);
  };
}
