import type { Socket } from 'node:net';
import { InputError, messageOf, Refusal } from '@mockforge/core';
import type { Dispatcher } from 'undici';
import { type AllowList, portOf, unbracket } from './allow-list.js';
import { type Answer, call, type CallOptions } from './call.js';
import { explainFailure } from './failure.js';
import type { OwnTls } from './own-certificate.js';
import { openSocket } from './socket.js';
import type { DeclinedHandshake, OpenWebSocket, WebSocketOptions } from './web-socket.js';

export interface OutboundPolicy {
  readonly timeoutMs: () => number;
  readonly allowList: () => AllowList;
  readonly ownTls?: () => OwnTls | undefined;
}

export interface GetOptions {
  /** The target was written in a local file or a flag. Otherwise it, and each redirect, must be on the allow-list. */
  readonly trusted: boolean;
  readonly maxBytes: number;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Download {
  /** After redirects. */
  readonly url: URL;
  readonly bytes: Buffer;
}

/** The one client behind every call that the server makes. `undici` is loaded by the first. */
export class OutboundClient {
  #trusted: Promise<Dispatcher> | undefined;
  #guarded: Promise<Dispatcher> | undefined;

  constructor(private readonly policy: OutboundPolicy) {}

  /** @throws InputError that names the URL and the cause. */
  async get(url: URL, { trusted, maxBytes, headers = {} }: GetOptions): Promise<Download> {
    const signal = AbortSignal.timeout(this.policy.timeoutMs());
    try {
      const limit = { bytes: maxBytes, setting: 'limits.max_document_bytes' };
      const answer = await this.call(url, { method: 'GET', headers, trusts: () => trusted, limit, signal });
      if (answer.status < 300) return answer;
      throw new InputError({ message: `The server answered ${answer.status}.`, fix: 'Check the URL.' });
    } catch (error) {
      const late = `No full answer came within ${this.policy.timeoutMs()} ms. Raise outbound.timeout_ms if the server is that slow.`;
      const failed = explainFailure(error, 'Check the URL and that its server is up.');
      const cause = error instanceof InputError ? error.message : signal.aborted ? late : failed;
      throw new InputError({ message: `Cannot fetch ${url.origin}${url.pathname}: ${cause}` }, { cause: error });
    }
  }

  /** Any request, with its redirects. @throws InputError for a target or an answer that is refused, else the failure itself. */
  call(url: URL, options: CallOptions): Promise<Answer> {
    const { signal } = options;
    return new Promise((resolve, reject) => {
      // `undici` heeds the signal only once it has a connection.
      const onAbort = (): void => reject(signal.reason as Error);
      signal.addEventListener('abort', onAbort);
      void call(url, options, (trusted) => this.dispatcher(trusted))
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', onAbort));
    });
  }

  /** The address at which an untrusted target may be reached. @throws Refusal */
  async allowedAddress(url: URL): Promise<string> {
    try {
      return await this.policy.allowList().addressOf(unbracket(url.hostname), portOf(url));
    } catch (error) {
      if (error instanceof InputError) throw new Refusal('forbidden', error.message);
      throw new Refusal('upstream_failed', `The name ${url.hostname} does not resolve (${messageOf(error)}).`);
    }
  }

  /** @throws Refusal when the target is not allowed, is not reached, or does not answer in time. */
  async openWebSocket(url: URL, options: WebSocketOptions): Promise<OpenWebSocket | DeclinedHandshake> {
    const address = options.trusted ? undefined : await this.allowedAddress(url);
    return (await import('./web-socket.js')).connect(url, address, this.policy.timeoutMs(), options);
  }

  /** For a tunnel. @throws Refusal, as `openWebSocket` does. */
  async openSocket(url: URL, { trusted, secure }: { trusted: boolean; secure: boolean }): Promise<Socket> {
    return openSocket(url, trusted ? undefined : await this.allowedAddress(url), secure, this.policy.timeoutMs());
  }

  async close(): Promise<void> {
    for (const dispatcher of [this.#trusted, this.#guarded]) await (await dispatcher)?.destroy();
  }

  /** For a caller that streams, and so sets its own deadlines. An untrusted one reaches only the allow-list. */
  dispatcher(trusted: boolean): Promise<Dispatcher> {
    const { allowList, ownTls = () => undefined } = this.policy;
    if (trusted)
      return (this.#trusted ??= import('./agents.js').then(({ createTrustedAgent }) => createTrustedAgent(ownTls)));
    return (this.#guarded ??= import('./agents.js').then(({ createGuardedAgent }) =>
      createGuardedAgent(allowList, ownTls),
    ));
  }
}
