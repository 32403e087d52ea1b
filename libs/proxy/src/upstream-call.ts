import { Readable } from 'node:stream';
import { codeOf, endToEndHeaders, headerIn, InputError, type MockResponse, Refusal } from '@mockforge/core';
import { explainFailure, isOfStaleConnection } from '@mockforge/outbound';
import type { Dispatcher } from 'undici';

type Head = Omit<MockResponse, 'body'> & { readonly lengthBytes: number | undefined };

/** An answer that arrives in one piece with its head, and is no larger than this, needs no stream. */
const MAX_WHOLE_BYTES = 256 * 1024;
const SETTLED = Promise.resolve();
/** RFC 9110 section 9.2.2: a proxy may send only these a second time. */
const IDEMPOTENT = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/**
 * Takes one upstream's answer from `undici`. Its deadline runs until the answer begins, from the last sign of an upload.
 * These are the callbacks that version 7 calls itself: the newer ones are wrappers, which also parse every head into a map.
 */
export class UpstreamCall implements Dispatcher.DispatchHandler {
  readonly response: Promise<MockResponse>;
  #resolve!: (response: MockResponse) => void;
  #reject!: (error: Error) => void;
  readonly #deadline: NodeJS.Timeout;
  /** Both are unset while no request is under way. */
  #abort: ((error: Error) => void) | undefined;
  #resume: (() => void) | undefined;
  #sendAgain: (() => void) | undefined;
  #failure: Error | undefined;
  #head: Head | undefined;
  readonly #chunks: Buffer[] = [];
  #bytes = 0;
  #ended = false;
  #stream: Readable | undefined;

  constructor(
    private readonly origin: string,
    private readonly method: string,
    timeoutMs: number,
    private readonly upload: Readable | undefined,
  ) {
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#deadline = setTimeout(
      () => this.#fail(this.#timedOut(`within ${timeoutMs} ms. Raise proxy.timeout_ms if it is that slow`)),
      timeoutMs,
    );
    upload?.on('progress', () => this.#head ?? this.#failure ?? this.#deadline.refresh());
  }

  send(dispatcher: Dispatcher, options: Dispatcher.DispatchOptions): void {
    if (!this.upload && IDEMPOTENT.has(this.method)) this.#sendAgain = () => dispatcher.dispatch(options, this);
    dispatcher.dispatch(options, this);
  }

  /** The client has gone. */
  abandon(): void {
    this.#fail(new Error('The client has gone.'));
  }

  onConnect(abort: (error: Error) => void): void {
    this.#abort = abort;
    if (this.#failure) abort(this.#failure);
  }

  /** This and the next give false to pause the answer. */
  onHeaders(status: number, rawHeaders: Buffer[], resume: () => void): boolean {
    if (status < 200) return true;
    clearTimeout(this.#deadline);
    this.#resume = resume;
    const headers = rawHeaders.map((text) => text.toString('latin1'));
    const length = headerIn(headers, 'content-length');
    this.#head = {
      status,
      headers: endToEndHeaders(headers),
      lengthBytes: length === undefined ? undefined : Number(length),
    };
    // By then `undici` has passed on all that came with the head.
    void SETTLED.then(() => (this.#ended ? undefined : this.#startStream()));
    return true;
  }

  onData(chunk: Buffer): boolean {
    if (this.#stream) return this.#stream.push(chunk);
    this.#chunks.push(chunk);
    if ((this.#bytes += chunk.length) > MAX_WHOLE_BYTES) this.#startStream();
    return true;
  }

  onComplete(): void {
    this.#abort = this.#resume = undefined;
    // The answer to HEAD announces a length that it does not send, which only a stream can say.
    if (this.method === 'HEAD') this.#startStream();
    if (this.#stream) return void this.#stream.push(null);
    this.#ended = true;
    const { status, headers } = this.#head as Head;
    this.#resolve({ status, headers, body: this.#chunks.length === 1 ? this.#chunks[0] : Buffer.concat(this.#chunks) });
  }

  onError(error: Error): void {
    this.#abort = this.#resume = undefined;
    if (this.#sendAgain && !this.#head && !this.#failure && isOfStaleConnection(error)) {
      // Not at once: `undici` is still taking the connection out of its pool.
      queueMicrotask(this.#sendAgain);
      this.#sendAgain = undefined;
      return;
    }
    if (error instanceof InputError) return this.#fail(new Refusal('forbidden', error.message));
    if (codeOf(error) === 'UND_ERR_CONNECT_TIMEOUT') return this.#fail(this.#timedOut('its connection in time'));
    const cause = explainFailure(error, 'Check its URL and that it is up.');
    this.#fail(new Refusal('upstream_failed', `The upstream ${this.origin} failed: ${cause}`));
  }

  #timedOut(how: string): Refusal {
    return new Refusal('upstream_timeout', `The upstream ${this.origin} did not answer ${how}.`);
  }

  #startStream(): void {
    if (this.#stream ?? this.#failure) return;
    const { lengthBytes, ...head } = this.#head as Head;
    const stream = (this.#stream = new Readable({
      highWaterMark: MAX_WHOLE_BYTES,
      read: () => this.#resume?.(),
      destroy: (error, done) => {
        this.#abort?.(error ?? new Error('The answer is no longer wanted.'));
        done(error);
      },
    }));
    // It may fail before whoever takes it listens.
    stream.on('error', () => undefined);
    for (const chunk of this.#chunks.splice(0)) stream.push(chunk);
    this.#resolve({ ...head, body: { stream, lengthBytes } });
  }

  /** Once the answer is on its way to the client, all that can be done is to break it off. */
  #fail(error: Error): void {
    if (this.#failure) return;
    this.#failure = error;
    clearTimeout(this.#deadline);
    this.#reject(error);
    if (this.#stream) this.#stream.destroy(error);
    else this.#abort?.(error);
    // `undici` leaves alone a body that it never began to send, and its client would wait to send the rest.
    this.upload?.destroy();
  }
}
