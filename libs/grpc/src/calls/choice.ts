import type { LiveState } from '@mockforge/core';
import { GrpcMocks } from '../grpc-mocks.js';
import type { Method } from '../protos/method.js';
import type { Response } from '../stubs/response.js';
import type { Stub } from '../stubs/stub.js';
import type { Entry } from './entry.js';
import type { GrpcExchange } from './exchange.js';
import { explainNearMiss } from './near-miss.js';

export interface Choice {
  readonly stub: Stub;
  readonly response: Response;
  /** The message that it has matched. */
  readonly exchange: GrpcExchange;
}

/** This many stubs that do not fit are named. */
const MAX_MISFITS = 3;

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
    const mocks = new GrpcMocks(workspace.layers);
    const candidates = mocks.candidates(method, exchange);
    let spent: Stub | undefined;
    let misfits = 0;
    for (const stub of candidates) {
      const fitted = stub.fittedTo(method);
      if (typeof fitted === 'string') {
        if (misfits++ < MAX_MISFITS)
          entry.warn(`The stub ${stub.id} does not fit these protos and is passed over. ${fitted}`);
        continue;
      }
      const responses = fitted.responsesFor(exchange);
      if (responses.length === 0) continue;
      // Taking the use and learning its number are one step, so of two racing calls exactly one gets the last.
      const { counterKey } = stub;
      const use =
        counterKey === undefined
          ? 1
          : (this.#uses?.get(stub) ?? (await this.liveState.increment(workspace.name, counterKey)));
      this.#uses?.set(stub, use);
      if (use > stub.maxUses) {
        spent ??= stub;
        continue;
      }
      entry.answeredBy('stub', stub.id);
      return { stub, response: responses[Math.min(use, responses.length) - 1] as Response, exchange };
    }
    const groups = spent ? [[spent]] : [candidates, mocks.stubsFor(method)];
    entry.answeredBy('proto', explainNearMiss(groups, method, exchange) ?? 'generated');
    return undefined;
  }
}
