import type { MockRequest, PathParameters, Random, StageName, WebSocketSettings, Workspace } from '@mockforge/core';
import type { Frame, Message } from './messages/frame.js';

/** What the journal gives as the cause of a message or a close. */
export interface Cause {
  readonly stage: StageName | 'listener';
  readonly reason: string;
  readonly error?: boolean | undefined;
}

/** 1005 stands for a close frame with no code, and 1006 for no close frame, as in RFC 6455 section 7.4.1. */
export interface Closing {
  readonly code: number;
  readonly reason: string;
}

/** What templates and conditions can know of a connection, from its handshake on. */
export interface ConnectionFacts {
  readonly id: string;
  readonly handshake: MockRequest;
  readonly pathParameters: PathParameters;
  /** With its latest record, so that a change of its clock or variables reaches open connections. */
  readonly workspace: Workspace;
  readonly random: Random;
  readonly subprotocol: string;
  state: string;
  /** How many messages the client has sent. */
  readonly received: number;
}

/** A connection, as far as an endpoint's behaviour can act on it. Once it is closing, every action does nothing. */
export interface Conversation {
  readonly facts: ConnectionFacts;
  readonly limits: WebSocketSettings;
  readonly open: boolean;
  /** The client has much still to read, so whatever can wait should. */
  readonly congested: boolean;
  send(frame: Frame, cause: Cause): void;
  broadcast(frame: Frame, toSelf: boolean, cause: Cause): void;
  /** Closes after all that has been sent. */
  close(closing: Closing, cause: Cause): void;
  /** Closes at once with 1008, as the client has passed the setting `limit`. */
  drop(limit: string, what: string): void;
  /** A timer that ends with the connection. Gives what cancels it. */
  after(delayMs: number, task: () => void): () => void;
  /** Runs `task` once the congestion is over. */
  whenDrained(task: () => void): void;
}

/** What becomes of a client's message. It is journalled with this cause before `act` runs. */
export interface Handling extends Cause {
  readonly act?: ((message: Message) => void) | undefined;
}

/** What an endpoint does on one connection. */
export interface Behaviour {
  start(): void;
  receive(message: Message): Handling;
  /** The connection has ended. */
  stop?(closing: Closing): void;
}
