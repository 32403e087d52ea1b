import type { MockResponse } from '../../messages/index.js';
import type { LiveState } from '../../ports/index.js';
import type { RouteMatch } from '../../routes/index.js';
import { andThen, type MaybePromise } from '../../runtime/index.js';
import type { Exchange } from '../exchange.js';
import type { Stage } from '../stage.js';

/** Answers from the first route or stub that matches and has a use left. */
export function stubStage(liveState: LiveState): Stage {
  return (next) => {
    const tryFrom = (
      exchange: Exchange,
      candidates: readonly RouteMatch[],
      first: number,
    ): MaybePromise<MockResponse> => {
      for (let index = first; index < candidates.length; index++) {
        const { route, captures } = candidates[index] as RouteMatch;
        exchange.pathParameters = { names: route.pattern.names, captures };
        const replies = route.repliesFor(exchange);
        if (replies.length === 0) continue;
        const answer = (use: number): MaybePromise<MockResponse> | undefined => {
          if (use > route.maxUses) return undefined;
          exchange.answeredBy('stub', route.id);
          return replies[Math.min(use, replies.length) - 1]?.render(exchange);
        };
        // Taking the use and learning its number are one step, so of two racing requests exactly one gets the last.
        const use = route.counterKey === undefined ? 1 : liveState.increment(exchange.workspace.name, route.counterKey);
        if (use instanceof Promise)
          return andThen(use, (count) => answer(count) ?? tryFrom(exchange, candidates, index + 1));
        const response = answer(use);
        if (response) return response;
      }
      return next(exchange);
    };
    return (exchange) => tryFrom(exchange, exchange.workspace.routesFor(exchange.request), 0);
  };
}
