import { Body, MockRequest, type MockResponse, type WsDetails } from '@mockforge/core';
import type { Runtime } from '@mockforge/platform';
import type { Cause, Closing, ConnectionFacts, Frame, Message } from '@mockforge/ws';

const NO_HEADERS: readonly string[] = [];
const NO_REPLY: MockResponse = { status: 101, headers: NO_HEADERS, body: undefined };

/**
 * Reports what happens on one connection to the journal, the log, metrics and tracing. What the client sends is a
 * request's body and what it gets is a response's, so verifying a body counts only the client's messages.
 */
export class ConnectionJournal {
  readonly #plain: WsDetails;
  readonly #sending: MockRequest;

  constructor(
    private readonly runtime: Runtime,
    private readonly facts: ConnectionFacts,
  ) {
    this.#plain = { connection: facts.id };
    this.#sending = this.#request('SEND', Body.EMPTY);
  }

  received({ data, binary }: Message, cause: Cause, atMs: number): void {
    const request = this.#request('MESSAGE', new Body(data, undefined));
    this.#observe(request, NO_REPLY, binary, cause, atMs);
  }

  sent({ data, binary }: Frame, cause: Cause, atMs: number): void {
    this.#observe(this.#sending, { status: 101, headers: NO_HEADERS, body: data }, binary, cause, atMs);
  }

  closed({ code, reason }: Closing, cause: Cause): void {
    const request = this.#request('CLOSE', Body.EMPTY);
    this.#observe(request, { status: code, headers: NO_HEADERS, body: reason }, false, cause, Date.now());
  }

  #request(method: string, body: Body): MockRequest {
    const { workspace, path, search, headers } = this.facts.handshake;
    return new MockRequest('ws', workspace, method, path, search, headers, body);
  }

  #observe(
    request: MockRequest,
    response: MockResponse,
    binary: boolean,
    { stage, reason, error }: Cause,
    startedAtMs: number,
  ): void {
    const { workspace } = this.facts;
    const ws = binary || error ? { ...this.#plain, ...(binary && { binary }), ...(error && { error }) } : this.#plain;
    const traffic = {
      request,
      response,
      stage,
      reason,
      warnings: undefined,
      startedAtMs,
      durationMs: 0,
      mask: workspace.secrets.mask,
      ws,
    };
    this.runtime.observe(traffic, this.runtime.isCurrent(workspace));
  }
}
