import type { Socket } from 'node:net';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { codeOf, InputError, isUrl, messageOf, Refusal } from '@mockforge/core';
import type { Dispatcher } from 'undici';
import { type AllowList, portOf, unbracket } from './allow-list.js';
import { openSocket } from './socket.js';
import type { DeclinedHandshake, OpenWebSocket, WebSocketOptions } from './web-socket.js';

export interface OutboundPolicy {
  readonly timeoutMs: () => number;
  readonly allowList: () => AllowList;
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

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** The one client behind every call that the server makes. `undici` is loaded by the first. */
export class OutboundClient {
  #trusted: Promise<Dispatcher> | undefined;
  #guarded: Promise<Dispatcher> | undefined;

  constructor(private readonly policy: OutboundPolicy) {}

  /** @throws InputError that names the URL and the cause. */
  async get(url: URL, options: GetOptions): Promise<Download> {
    const signal = AbortSignal.timeout(this.policy.timeoutMs());
    try {
      return await this.#follow(url, options, signal);
    } catch (error) {
      const late = `No full answer came within ${this.policy.timeoutMs()} ms. Raise outbound.timeout_ms if the server is that slow.`;
      const failed = `${messageOf(error) || (codeOf(error) ?? 'The call failed')}. Check the URL and that its server is up.`;
      const cause = error instanceof InputError ? error.message : signal.aborted ? late : failed;
      throw new InputError({ message: `Cannot fetch ${url.origin}${url.pathname}: ${cause}` }, { cause: error });
    }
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
    if (trusted)
      return (this.#trusted ??= import('./agents.js').then(({ createTrustedAgent }) => createTrustedAgent()));
    return (this.#guarded ??= import('./agents.js').then(({ createGuardedAgent }) =>
      createGuardedAgent(this.policy.allowList),
    ));
  }

  async #follow(first: URL, { trusted, maxBytes, headers }: GetOptions, signal: AbortSignal): Promise<Download> {
    const dispatcher = await this.dispatcher(trusted);
    let url = first;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const user =
        url.origin === first.origin && first.username !== ''
          ? decodeURIComponent(`${first.username}:${first.password}`)
          : undefined;
      const credentials = user === undefined ? {} : { authorization: `Basic ${Buffer.from(user).toString('base64')}` };
      const request = {
        origin: url.origin,
        path: url.pathname + url.search,
        headers: { ...headers, ...credentials, 'accept-encoding': 'gzip' },
      };
      const response = await dispatcher.request({ ...request, method: 'GET', signal });
      if (response.statusCode < 300) return { url, bytes: await readBody(response, maxBytes) };
      await response.body.dump();
      const { location } = response.headers;
      if (!REDIRECTS.has(response.statusCode) || typeof location !== 'string') {
        throw new InputError({ message: `The server answered ${response.statusCode}.`, fix: 'Check the URL.' });
      }
      url = new URL(location, url);
      if (!isUrl(url.href)) throw new InputError({ message: 'It redirects to something other than http or https.' });
    }
    throw new InputError({ message: `It redirects more than ${MAX_REDIRECTS} times.` });
  }
}

async function readBody({ body, headers }: Dispatcher.ResponseData, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): InputError =>
    new InputError({ message: `It is larger than ${maxBytes} bytes.`, fix: 'Raise limits.max_document_bytes.' });
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  if (headers['content-encoding'] !== 'gzip') return Buffer.concat(chunks);
  return promisify(gunzip)(Buffer.concat(chunks), { maxOutputLength: Math.max(1, maxBytes) }).catch(
    (error: unknown) => {
      throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
    },
  );
}
