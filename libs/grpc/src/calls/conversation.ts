import { counted, GRPC_STATUS, type LiveState } from '@mockforge/core';
import type { Method } from '../protos/method.js';
import { type Choice, StubChooser } from './choice.js';
import type { Entry } from './entry.js';
import type { GrpcExchange } from './exchange.js';
import { Responder } from './responder.js';
import type { Status } from './status.js';
import type { Service, Wire } from './wire.js';

/** A request message that has been read, with the entry that its answer goes into. */
export interface Turn {
  readonly exchange: GrpcExchange;
  readonly entry: Entry;
}

/** The client's side of a call. */
export interface Requests {
  /** The one message of a method that does not stream them. */
  only(): Promise<Turn>;
  /** Undefined after the last. The entry of the one before is finished first. */
  next(): Promise<Turn | undefined>;
  /** The end of the stream, with an empty message. */
  end(): Turn;
  /** Journals the one message now, while its answer goes on. Gives the entry that the answer goes into instead. */
  keepOpen(entry: Entry): Entry;
}

/** What each of the four kinds of method does with its messages. Every step may throw to end the call. */
export class Conversation {
  readonly #chooser: StubChooser;
  readonly #responder: Responder;

  constructor(
    private readonly requests: Requests,
    wire: Wire,
    private readonly method: Method,
    liveState: LiveState,
    /** Set for health and reflection. */
    private readonly service: Service | undefined,
  ) {
    this.#chooser = new StubChooser(method, liveState);
    this.#responder = new Responder(wire, method, liveState);
  }

  async run(): Promise<Status> {
    const { method, requests } = this;
    if (!method.streamsRequests) return (await this.#answer(await requests.only())) ?? this.#responder.closing;
    return method.streamsReplies ? this.#answerEach() : this.#answerAtEnd();
  }

  async #answerEach(): Promise<Status> {
    for (let turn; (turn = await this.requests.next());) {
      const status = await this.#answer(turn);
      if (status) return status;
    }
    const { entry, exchange } = this.requests.end();
    entry.reason = `the client ended its stream after ${counted(exchange.messageCount, 'message')}`;
    return this.#responder.closing;
  }

  /** Of the stubs that the messages match, the one that would be tried first answers; a failure does not wait. */
  async #answerAtEnd(): Promise<Status> {
    let best: Choice | undefined;
    let last: GrpcExchange | undefined;
    for (let turn; (turn = await this.requests.next());) {
      const choice = await this.#chooser.choose((last = turn.exchange), turn.entry);
      if (!choice || (best && best.stub.compareDemands(choice.stub) < 0)) continue;
      best = choice;
      if (best.response.ends && best.response.status(last).code !== GRPC_STATUS.OK) return this.#conclude(turn, best);
    }
    const end = this.requests.end();
    if (!last) return (await this.#answer(end)) ?? this.#responder.closing;
    const exchange = Object.assign(best?.exchange ?? last, { messageCount: last.messageCount });
    end.entry.answeredBy(best ? 'stub' : 'proto', best?.stub.id ?? 'generated');
    return this.#conclude({ exchange, entry: end.entry }, best);
  }

  async #conclude({ exchange, entry }: Turn, choice: Choice | undefined): Promise<Status> {
    await this.#responder.meetFate(exchange, entry);
    return (await this.#responder.respond(exchange, entry, choice?.response)) ?? this.#responder.closing;
  }

  async #answer({ exchange, entry }: Turn): Promise<Status | undefined> {
    const { service } = this;
    // A probe never fails by chance.
    if (!service && exchange.workspace.chaos) await this.#responder.meetFate(exchange, entry);
    const choice = await this.#chooser.choose(exchange, entry);
    if (choice || !service)
      return this.#responder.respond(exchange, choice?.response.lasts ? this.#lasting(entry) : entry, choice?.response);
    entry.answeredBy(this.method.streamsRequests ? 'reflection' : 'health', 'built in');
    await this.#responder.serve(service, exchange, this.#lasting(entry));
    return undefined;
  }

  /** A subscription must be there to verify while it is open. */
  #lasting(entry: Entry): Entry {
    return this.method.streamsReplies && !this.method.streamsRequests ? this.requests.keepOpen(entry) : entry;
  }
}
