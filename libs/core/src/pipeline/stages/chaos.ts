import { failureResponse, type Fate, nextChance } from '../../chaos/index.js';
import type { MockResponse } from '../../messages/index.js';
import type { LiveState } from '../../ports/index.js';
import { andThen, type MaybePromise } from '../../runtime/index.js';
import type { Exchange } from '../exchange.js';
import type { Handler, Stage } from '../stage.js';

function meet({ delayMs, failure }: Fate, exchange: Exchange, next: Handler): MaybePromise<MockResponse> {
  const proceed = (): MaybePromise<MockResponse> => {
    if (!failure) return next(exchange);
    exchange.answeredBy('chaos', 'injected failure');
    return failureResponse(failure);
  };
  return delayMs > 0 ? exchange.delay(delayMs).then(proceed) : proceed();
}

/** Applies the workspace's latency and failures. */
export function chaosStage(liveState: LiveState): Stage {
  return (next) => (exchange) => {
    const { workspace } = exchange;
    const { chaos } = workspace;
    if (!chaos) return next(exchange);
    return andThen(nextChance(workspace, liveState), (random) => meet(chaos(random), exchange, next));
  };
}
