import { meet, nextChance } from '../../chaos/index.js';
import type { LiveState } from '../../ports/index.js';
import { andThen } from '../../runtime/index.js';
import type { Handler, Stage } from '../stage.js';
import { operationFor } from './openapi.js';

/** Applies the chaos of the operation's first tag that has any, and then the workspace's latency and failures. */
export function chaosStage(liveState: LiveState): Stage {
  return (next) => (exchange) => {
    const { workspace } = exchange;
    const { chaos, tagChaos } = workspace;
    const tags = tagChaos.size === 0 ? undefined : operationFor(exchange)?.tags;
    const ofTag = tags?.map((tag) => tagChaos.get(tag)).find((each) => each !== undefined);
    if (!chaos && !ofTag) return next(exchange);
    return andThen(nextChance(workspace, liveState), (random) => {
      const onward: Handler = chaos ? () => meet(chaos(random), 'injected failure', exchange, next) : next;
      return ofTag ? ofTag(random, exchange, onward) : onward(exchange);
    });
  };
}
