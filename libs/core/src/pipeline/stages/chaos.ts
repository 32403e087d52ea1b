import type { Fate } from '../../chaos/index.js';
import type { MockResponse } from '../../messages/index.js';
import type { LiveState } from '../../ports/index.js';
import { andThen, type MaybePromise, SeededRandom, systemRandom } from '../../runtime/index.js';
import type { Exchange } from '../exchange.js';
import type { Handler, Stage } from '../stage.js';

const FAILURE_HEADERS = ['Content-Type', 'application/json', 'X-Mockforge-Chaos', 'failure'];

function meet({ delayMs, failure }: Fate, exchange: Exchange, next: Handler): MaybePromise<MockResponse> {
  const proceed = (): MaybePromise<MockResponse> => {
    if (!failure) return next(exchange);
    exchange.answeredBy('chaos', 'injected failure');
    return {
      status: failure.status,
      headers: FAILURE_HEADERS,
      body: JSON.stringify({ error: 'injected_failure', message: failure.message }),
    };
  };
  return delayMs > 0 ? exchange.delay(delayMs).then(proceed) : proceed();
}

/** Applies the workspace's latency and failures. Under a seed, the nth request meets the same fate on any replica. */
export function chaosStage(liveState: LiveState): Stage {
  return (next) => (exchange) => {
    const {
      chaos,
      name,
      settings: { seed },
    } = exchange.workspace;
    if (!chaos) return next(exchange);
    if (seed === undefined) return meet(chaos(systemRandom), exchange, next);
    return andThen(liveState.increment(name, 'chaos'), (turn) =>
      meet(chaos(new SeededRandom(seed, 'chaos', turn)), exchange, next),
    );
  };
}
