import type { Difference, LiveState } from '@mockforge/core';
import { GrpcMocks } from '../grpc-mocks.js';
import type { Method } from '../protos/method.js';
import type { FittedStub } from '../stubs/fitted-stub.js';
import type { Response } from '../stubs/response.js';
import type { Stub } from '../stubs/stub.js';
import type { Entry } from './entry.js';
import type { GrpcExchange } from './exchange.js';

export interface Choice {
  readonly stub: Stub;
  readonly response: Response;
  /** The message that it has matched. */
  readonly exchange: GrpcExchange;
}

/** Near misses are looked for among this many stubs, and this many misfits are named. */
const [MAX_COMPARED, MAX_MISFITS] = [100, 3];

function describe({ in: where, name = '', expected, actual }: Difference): string {
  if (where === 'condition') return `its condition (${expected})`;
  return `${where === 'header' ? `the metadata ${name}` : name || 'the request'} (expected ${expected}, got ${actual ?? 'nothing'})`;
}

function nearMiss(tried: readonly (readonly [Stub, FittedStub])[], exchange: GrpcExchange): string {
  const misses = tried.map(([stub, fitted]) => ({ stub, differences: fitted.differences(exchange) }));
  const { stub, differences } = misses.reduce((best, each) =>
    each.differences.length < best.differences.length ? each : best,
  );
  const why =
    differences.length === 0 ? 'has no use left' : `differs in ${differences.slice(0, 3).map(describe).join(', ')}`;
  return `no stub matches; the nearest is ${stub.id}, which ${why}`;
}

/** Picks the stubs for the messages of one call. */
export class StubChooser {
  /** A client's stream gets one answer, so it takes one use of a stub, however many of its messages match that. */
  readonly #uses: Map<Stub, number> | undefined;

  constructor(
    private readonly method: Method,
    private readonly liveState: LiveState,
  ) {
    if (method.streamsRequests && !method.streamsReplies) this.#uses = new Map();
  }

  /** The first stub that matches and has a use left. `entry` is told which, or why there is none. */
  async choose(exchange: GrpcExchange, entry: Entry): Promise<Choice | undefined> {
    const { method } = this;
    const { workspace } = exchange;
    const tried: (readonly [Stub, FittedStub])[] = [];
    let misfits = 0;
    for (const stub of new GrpcMocks(workspace.layers).stubsFor(method)) {
      if (!stub.isFor(method)) continue;
      const fitted = stub.fittedTo(method);
      if (typeof fitted === 'string') {
        if (misfits++ < MAX_MISFITS)
          entry.warn(`The stub ${stub.id} does not fit these protos and is passed over. ${fitted}`);
        continue;
      }
      if (tried.length < MAX_COMPARED) tried.push([stub, fitted]);
      const responses = fitted.responsesFor(exchange);
      if (responses.length === 0) continue;
      // Taking the use and learning its number are one step, so of two racing calls exactly one gets the last.
      const { counterKey } = stub;
      const use =
        counterKey === undefined
          ? 1
          : (this.#uses?.get(stub) ?? (await this.liveState.increment(workspace.name, counterKey)));
      this.#uses?.set(stub, use);
      if (use > stub.maxUses) continue;
      entry.answeredBy('stub', stub.id);
      return { stub, response: responses[Math.min(use, responses.length) - 1] as Response, exchange };
    }
    entry.answeredBy('proto', tried.length > 0 ? nearMiss(tried, exchange) : 'generated');
    return undefined;
  }
}
