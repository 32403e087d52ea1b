import type { MockResponse } from '../../messages/index.js';
import type { LiveState } from '../../ports/index.js';
import { chooseRoute, renderCached, type StubChoice } from '../../routes/index.js';
import { andThen, type MaybePromise } from '../../runtime/index.js';
import type { Exchange } from '../exchange.js';
import type { Stage } from '../stage.js';

/** Answers from the first route or stub that matches and has a use left. */
export function stubStage(liveState: LiveState): Stage {
  return (next) => {
    const answer = (exchange: Exchange, choice: StubChoice | null): MaybePromise<MockResponse> => {
      if (!choice?.reply) return next(exchange);
      const { route, captures, reply } = choice;
      exchange.pathParameters = { names: route.pattern.names, captures };
      exchange.answeredBy('stub', route.id);
      return reply.cache ? renderCached(reply, reply.cache, exchange, liveState) : reply.render(exchange);
    };
    return (exchange) => {
      if (exchange.stubChoice !== undefined) return answer(exchange, exchange.stubChoice);
      const candidates = exchange.workspace.routesFor(exchange.request);
      if (candidates.length === 0) return next(exchange);
      return andThen(chooseRoute(exchange, candidates, liveState), (choice) => answer(exchange, choice));
    };
  };
}
