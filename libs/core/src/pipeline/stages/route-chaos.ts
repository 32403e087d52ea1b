import { nextChance } from '../../chaos/index.js';
import type { MockResponse } from '../../messages/index.js';
import type { LiveState } from '../../ports/index.js';
import { chooseRoute, type StubChoice } from '../../routes/index.js';
import { andThen, type MaybePromise } from '../../runtime/index.js';
import type { Exchange } from '../exchange.js';
import type { Handler, Stage } from '../stage.js';

/** Applies the chaos of the first matching route that has no response, and then that of the route that will answer. */
export function routeChaosStage(liveState: LiveState): Stage {
  const apply = (choice: StubChoice | null, exchange: Exchange, next: Handler): MaybePromise<MockResponse> => {
    const chaos = choice?.route.chaos;
    if (!chaos) return next(exchange);
    return andThen(nextChance(exchange.workspace, liveState), (random) => chaos(random, exchange, next));
  };
  return (next) => {
    const ofAnswering: Handler = (exchange) => {
      const candidates = exchange.workspace.routesFor(exchange.request);
      if (!candidates.some(({ route }) => route.chaos)) return next(exchange);
      return andThen(chooseRoute(exchange, candidates, liveState), (choice) =>
        apply((exchange.stubChoice = choice), exchange, next),
      );
    };
    return (exchange) => {
      const { workspace, request } = exchange;
      if (!workspace.layers.some(({ routes }) => routes.hasChaos)) return next(exchange);
      return andThen(chooseRoute(exchange, workspace.routesFor(request, false), liveState), (choice) =>
        apply(choice, exchange, ofAnswering),
      );
    };
  };
}
