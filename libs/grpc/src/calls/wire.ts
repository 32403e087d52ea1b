import type { Client, Engine, HeaderList, Json, LiveState, Traffic, Workspace } from '@mockforge/core';
import type { Status } from './status.js';

/**
 * One call, as the transport offers it. When the call has ended from outside (the client has cancelled it, its deadline
 * has passed, a message was too large), whatever waits or is tried later rejects with a `StatusError`.
 */
export interface Wire extends Client {
  readonly path: string;
  /** The value of a `-bin` name is in base64. */
  readonly metadata: HeaderList;
  /** Set once the call has ended from outside. */
  readonly abortedWith: Status | undefined;
  /** The next message; undefined when the client has sent its last. The client is held back until this is called. */
  read(): Promise<Buffer | undefined>;
  /** Only before the first message. */
  sendHeaders(headers: HeaderList): void;
  /** Resolves once the client has room for another. */
  send(message: Buffer): Promise<unknown>;

  end(status: Status): void;
}

export interface ServiceCall extends Client {
  readonly workspace: string;
  send(reply: Json): Promise<unknown>;
}

/** Answers one request message of health or reflection. It may throw a `StatusError`. */
export type Service = (request: Json, call: ServiceCall) => Promise<void>;

/** What a call needs from the process that serves it. */
export interface CallHost {
  readonly engine: Engine;
  readonly liveState: LiveState;
  /** @throws Refusal when the server can take no more calls. */
  admit(): void;
  serviceAt(path: string): Service | undefined;
  /** `workspace` is the one whose journal the traffic belongs in, if any. */
  observe(traffic: Traffic, workspace: Workspace | undefined): void;
  bug(error: unknown): void;
}
