import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { asRefusal, Body, decodeRequest, type MockResponse, Refusal, refusalResponse } from '@mockforge/core';
import { endSocketWith, type Runtime } from '@mockforge/platform';
import type { Interceptor } from './interceptor.js';

const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';
const OPENED: MockResponse = { status: 200, headers: [], body: undefined };

/** Joins clients' sockets to real servers', byte for byte. */
export class Tunnels {
  readonly #sockets = new Set<Socket>();
  #closed = false;

  constructor(
    private readonly runtime: Runtime,
    /** Whether clients may reach anything, or only the allow-list. */
    readonly trusted: boolean,
  ) {}

  /** Answers a CONNECT. An intercepted host need not exist, since mocks may answer for it. */
  async connect(
    message: IncomingMessage,
    client: Socket,
    head: Buffer,
    interceptor: Interceptor | undefined,
  ): Promise<void> {
    const { url: authority = '' } = message;
    this.#hold(client).unshift(head);
    await this.#report(message, `/${authority}`, client, async () => {
      if (!/^[^/?#@\\]+:\d+$/.test(authority) || !URL.canParse(`https://${authority}`))
        throw new Refusal('malformed_request', 'CONNECT takes a host and a port, as in example.com:443.');
      const url = new URL(`https://${authority}`);
      const open = (): Promise<Socket> => this.#open(url, false);
      if (!interceptor?.wants(url)) {
        const upstream = await open();
        client.write(ESTABLISHED);
        return this.#join(client, upstream, `tunnel to ${authority}`);
      }
      client.write(ESTABLISHED);
      if (await interceptor.take(client, url)) return `intercepted for ${authority}`;
      return this.#join(client, await open(), `tunnel to ${authority}, which carries no TLS`);
    });
  }

  /** Passes on a request to switch protocols, such as a WebSocket's, that came over an intercepted connection. */
  async upgrade(message: IncomingMessage, client: Socket, head: Buffer, origin: string): Promise<void> {
    const { method = 'GET', url = '/', rawHeaders } = message;
    this.#hold(client).unshift(head);
    await this.#report(message, url, client, async () => {
      const upstream = await this.#open(new URL(origin), true);
      const lines = rawHeaders.map((text, at) => text + (at % 2 === 0 ? ': ' : '\r\n')).join('');
      upstream.write(`${method} ${url} HTTP/1.1\r\n${lines}\r\n`, 'latin1');
      return this.#join(client, upstream, `upgrade passed on to ${origin}`);
    });
  }

  closeAll(): void {
    this.#closed = true;
    for (const socket of this.#sockets) socket.destroy();
  }

  async #open(url: URL, secure: boolean): Promise<Socket> {
    return this.#hold(await this.runtime.outbound.openSocket(url, { trusted: this.trusted, secure }));
  }

  /** It ends at the stop, or when it has been idle too long. */
  #hold(socket: Socket): Socket {
    this.#sockets.add(socket);
    socket.on('error', () => undefined).once('close', () => this.#sockets.delete(socket));
    socket.setTimeout(this.runtime.engine.catalog.settings.proxy.idle_timeout_ms, () => socket.destroy());
    return this.#closed ? socket.destroy() : socket;
  }

  #join(client: Socket, upstream: Socket, reason: string): string {
    if (client.destroyed) upstream.destroy();
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ] as const)
      from.once('close', () => to.destroySoon()).pipe(to);
    return reason;
  }

  /** Runs `establish`, which gives the journal's reason; answers its refusal, and journals the outcome. */
  async #report(
    message: IncomingMessage,
    url: string,
    client: Socket,
    establish: () => Promise<string>,
  ): Promise<void> {
    const { runtime } = this;
    const startedAt = performance.now();
    let response: MockResponse;
    let reason: string;
    try {
      [response, reason] = [OPENED, await establish()];
    } catch (error) {
      const refusal = asRefusal(error, runtime.logger);
      [response, reason] = [refusalResponse(refusal), refusal.message];
      endSocketWith(client, response);
    }
    const request = decodeRequest('http', message.method ?? 'CONNECT', url, message.rawHeaders, Body.EMPTY);
    const workspace = runtime.engine.catalog.workspaces.get(request.workspace);
    const durationMs = performance.now() - startedAt;
    const traffic = {
      request,
      response,
      stage: 'proxy',
      reason,
      warnings: undefined,
      startedAtMs: Date.now() - durationMs,
      durationMs,
      mask: workspace?.secrets.mask,
    } as const;
    runtime.observe(traffic, workspace !== undefined);
  }
}
