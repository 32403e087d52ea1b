import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { codeOf } from '@mockforge/core';
import { unbracket } from '@mockforge/outbound';
import { createMockServer, type Runtime } from '@mockforge/platform';
import type { Authority } from '@mockforge/proxy';
import { HttpCall } from '../http-call.js';
import { whenClosed } from '../when-closed.js';
import type { Tunnels } from './tunnels.js';

/** The first byte of a TLS handshake. */
const TLS_HANDSHAKE = 0x16;
/** A client that says nothing for this long is waiting for its server to speak first. */
const FIRST_BYTE_MS = 3000;

/** Ends clients' TLS under certificates of the local authority, so that their requests can be read like any other. */
export class Interceptor {
  /** It never listens: it is handed each connection. */
  readonly #server: Server;
  readonly #origins = new WeakMap<Socket, string>();
  readonly #replies = new Set<ServerResponse>();

  constructor(
    private readonly runtime: Runtime,
    private readonly authority: Authority,
    private readonly tunnels: Tunnels,
  ) {
    this.#server = createMockServer(runtime);
    // An idle connection ends as a tunnel does.
    this.#server.keepAliveTimeout = 0;
    // Node.js starts to watch the requests' deadlines at this event.
    this.#server.emit('listening');
    this.#server.on('request', (message, reply) => this.#serve(message, reply, false));
    this.#server.on('checkContinue', (message: IncomingMessage, reply: ServerResponse) =>
      this.#serve(message, reply, true),
    );
    this.#server.on(
      'upgrade',
      (message: IncomingMessage, socket: Socket, head: Buffer) =>
        void tunnels.upgrade(message, socket, head, this.#origins.get(socket) ?? ''),
    );
  }

  wants({ hostname }: URL): boolean {
    const { intercept_hosts: hosts } = this.runtime.config.forward_proxy;
    const names = hosts.map((host) => host.toLowerCase());
    return (
      names.length === 0 ||
      names.some((name) => (name.startsWith('*') ? hostname.endsWith(name.slice(1)) : unbracket(hostname) === name))
    );
  }

  /** False, with nothing consumed, when the client does not start with TLS. */
  async take(client: Socket, { hostname, origin }: URL): Promise<boolean> {
    await once(client, 'readable', { signal: AbortSignal.timeout(FIRST_BYTE_MS) }).catch(() => undefined);
    const first = client.read() as Buffer | null;
    if (first) client.unshift(first);
    if (first?.[0] !== TLS_HANDSHAKE) return false;
    const secureContext = await this.authority.contextFor(unbracket(hostname));
    if (client.destroyed) return true;
    const socket = new TLSSocket(client, { isServer: true, secureContext, ALPNProtocols: ['http/1.1'] });
    socket.on('error', (error) => {
      if (/ALERT_(UNKNOWN_CA|BAD_CERTIFICATE|CERTIFICATE_UNKNOWN)/.test(codeOf(error) ?? ''))
        this.runtime.logger.log(
          'warn',
          `A client refused the certificate for ${hostname}. Have it trust the proxy's authority, or list only other hosts with --intercept-host.`,
        );
    });
    socket.setTimeout(this.runtime.engine.catalog.settings.proxy.idle_timeout_ms, () => socket.destroy());
    this.#origins.set(socket, origin);
    // With `tls.cert` it is an HTTPS server, which would start a handshake of its own at `connection`.
    this.#server.emit(this.runtime.project.tls ? 'secureConnection' : 'connection', socket);
    return true;
  }

  /** Resolves once the open requests are answered, or the time is up. */
  async finish(timeoutMs: number): Promise<void> {
    const signal = AbortSignal.timeout(timeoutMs);
    for (const reply of this.#replies) await once(reply, 'close', { signal }).catch(() => undefined);
  }

  #serve(message: IncomingMessage, reply: ServerResponse, expectsContinue: boolean): void {
    this.#replies.add(reply);
    whenClosed(reply, () => this.#replies.delete(reply));
    const destination = { origin: this.#origins.get(message.socket) ?? '', trusted: this.tunnels.trusted };
    new HttpCall(this.runtime, message, reply, destination).start(expectsContinue);
  }
}
