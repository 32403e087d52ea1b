import type { OperationMatch } from '../../workspaces/index.js';
import type { Stage } from '../stage.js';

/** Answers from the operation with the most literal path; among equals, from the nearest layer and the first document. */
export const openApiStage: Stage = (next) => (exchange) => {
  let best: OperationMatch | undefined;
  for (const spec of exchange.workspace.specs) {
    const match = spec.match(exchange);
    if (match && (!best || match.rank < best.rank)) best = match;
  }
  return best ? best.answer(exchange) : next(exchange);
};
