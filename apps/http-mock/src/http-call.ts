import type { IncomingMessage, ServerResponse } from 'node:http';
import {
  Body,
  type Client,
  decodeRequest,
  Exchange,
  headerIn,
  isStreamBody,
  type MockRequest,
  type MockResponse,
  Refusal,
  refusalResponse,
  withCorsHeaders,
} from '@mockforge/core';
import type { Runtime } from '@mockforge/platform';
import { readBody, tooLarge } from './read-body.js';
import { writeResponse } from './write-response.js';

const UNANSWERED: MockResponse = { status: 0, headers: [], body: undefined };
/** A client that is still sending must be able to finish and read its refusal, but not to send for ever. */
const LINGER_MS = 5000;

/** One HTTP request: decodes it, hands it to the engine, and writes the answer. */
export class HttpCall implements Client {
  readonly #startedAt = performance.now();
  #request: MockRequest | undefined;
  #exchange: Exchange | undefined;
  #gone: AbortSignal | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly message: IncomingMessage,
    private readonly reply: ServerResponse,
  ) {}

  get gone(): AbortSignal {
    if (this.#gone) return this.#gone;
    const controller = new AbortController();
    if (this.message.socket.destroyed) controller.abort();
    else this.reply.once('close', () => this.reply.writableEnded || controller.abort());
    return (this.#gone = controller.signal);
  }

  /** `expectsContinue`: the client waits for leave to send its body. */
  start(expectsContinue: boolean): void {
    const { rawHeaders } = this.message;
    const length = headerIn(rawHeaders, 'content-length');
    if (length === undefined ? headerIn(rawHeaders, 'transfer-encoding') === undefined : length === '0')
      return this.#admit(Body.EMPTY);
    const { maxBodyBytes } = this.runtime.engine.catalog.settings;
    if (Number(length) > maxBodyBytes) return this.#refuseBody(tooLarge(maxBodyBytes));
    if (expectsContinue) this.reply.writeContinue();
    readBody(this.message, headerIn(rawHeaders, 'content-encoding'), maxBodyBytes, (result) =>
      result instanceof Refusal
        ? this.#refuseBody(result)
        : this.#admit(new Body(result, headerIn(rawHeaders, 'content-type'))),
    );
  }

  #refuseBody(refusal: Refusal): void {
    const { message } = this;
    if (!message.complete) {
      const timer = setTimeout(() => message.socket.destroy(), LINGER_MS).unref();
      message.once('end', () => clearTimeout(timer)).resume();
    }
    this.#decode(Body.EMPTY);
    this.#fail(refusal);
  }

  #decode(body: Body): MockRequest {
    const { method = 'GET', rawHeaders, url = '/' } = this.message;
    return (this.#request = decodeRequest('http', method, url, rawHeaders, body));
  }

  #admit(body: Body): void {
    const request = this.#decode(body);
    const catchingUp = this.runtime.engine.catchUp?.();
    if (catchingUp) void catchingUp.then(() => this.#run(request));
    else this.#run(request);
  }

  #run(request: MockRequest): void {
    let answer;
    try {
      if (/%(?![\da-f]{2})/i.test(request.path))
        throw new Refusal('malformed_request', 'The path holds a % that starts no escape. Write it as %25.');
      const { catalog } = this.runtime.engine;
      answer = catalog.handle((this.#exchange = new Exchange(request, catalog.workspace(request.workspace), this)));
    } catch (error) {
      return this.#fail(error);
    }
    if (answer instanceof Promise)
      answer.then(
        (response) => this.#finish(response),
        (error: unknown) => this.#fail(error),
      );
    else this.#finish(answer);
  }

  #fail(error: unknown): void {
    if (this.#gone?.aborted) return this.#finish(UNANSWERED, 'the client left before the answer');
    if (!(error instanceof Refusal)) this.runtime.logger.bug(error);
    const refusal = error instanceof Refusal ? error : new Refusal('internal_error', "The server's log has the cause.");
    this.#finish(refusalResponse(refusal), refusal.message);
  }

  #finish(answer: MockResponse, trouble?: string): void {
    const { runtime, reply } = this;
    const { catalog } = runtime.engine;
    const request = this.#request as MockRequest;
    const response = answer === UNANSWERED ? answer : withCorsHeaders(answer, request.headers, catalog.settings.cors);
    try {
      if (answer !== UNANSWERED) writeResponse(reply, response, request.method);
    } catch (error) {
      runtime.logger.bug(error);
      if (isStreamBody(response.body)) response.body.stream.destroy();
      reply.destroy();
    }
    const exchange = this.#exchange;
    const workspace = exchange?.workspace ?? catalog.workspaces.get(request.workspace);
    const reason = exchange?.reason ?? '';
    const durationMs = performance.now() - this.#startedAt;
    const traffic = {
      request,
      response,
      stage: exchange?.stage ?? 'listener',
      reason: trouble === undefined ? reason : reason === '' ? trouble : `${reason}: ${trouble}`,
      warnings: exchange?.warnings,
      startedAtMs: Date.now() - durationMs,
      durationMs,
      mask: workspace?.secrets.mask,
    } as const;
    runtime.observe(traffic, runtime.isCurrent(workspace));
  }
}
