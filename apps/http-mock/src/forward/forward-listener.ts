import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { displayPath, HEALTHY, type MockResponse, Refusal, refusalResponse } from '@mockforge/core';
import { closeMockServer, createMockServer, isLoopback, listen, type Listener, Runtime } from '@mockforge/platform';
import type { Authority } from '@mockforge/proxy';
import { Inject, Injectable } from '@nestjs/common';
import { HttpCall } from '../http-call.js';
import { writeResponse } from '../write-response.js';
import { Interceptor } from './interceptor.js';
import { openLocalAuthority } from './local-authority.js';
import { Tunnels } from './tunnels.js';

/** The port of `mockforge proxy`. It stands in for the HTTP mock's, and its requests take the same path. */
@Injectable()
export class ForwardListener implements Listener {
  readonly name = 'http';
  readonly #server: Server;
  readonly #tunnels: Tunnels;
  #authority: Authority | undefined;
  #interceptor: Interceptor | undefined;

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {
    // Whoever can reach a port beyond loopback could otherwise reach all that this machine can.
    this.#tunnels = new Tunnels(runtime, isLoopback(runtime.config.host));
    this.#server = createMockServer(runtime);
    this.#server.maxConnections = runtime.config.forward_proxy.max_connections;
    this.#server.on('request', (message, reply) => this.#serve(message, reply, false));
    this.#server.on('checkContinue', (message: IncomingMessage, reply: ServerResponse) =>
      this.#serve(message, reply, true),
    );
    this.#server.on(
      'connect',
      (message: IncomingMessage, socket: Socket, head: Buffer) =>
        void this.#tunnels.connect(message, socket, head, this.#interceptor),
    );
    runtime.listeners.push(this);
  }

  async open(): Promise<string> {
    const { config, project, logger, engine } = this.runtime;
    const { port, intercept, intercept_hosts: hosts } = config.forward_proxy;
    const local = intercept || hosts.length > 0 ? await openLocalAuthority(config) : undefined;
    this.#authority = local?.authority;
    this.#interceptor = local && new Interceptor(this.runtime, local.authority, this.#tunnels);
    const url = await listen(this.#server, {
      host: config.host,
      port,
      scheme: project.tls ? 'https' : 'http',
      hostFlag: '--host',
      portFlag: '--port',
    });
    const certificate = [...(local?.file === undefined ? [] : [displayPath(local.file)]), `${url}/ca.pem`].join(' or ');
    const https = local
      ? `To have its HTTPS read, it must trust ${certificate}.`
      : 'HTTPS is passed on unread; --intercept changes that.';
    logger.log('info', `Give a client ${new URL(url).host} as its HTTP and HTTPS proxy. ${https}`);
    if (!this.#tunnels.trusted && engine.catalog.settings.outbound.allow === undefined)
      logger.log(
        'warn',
        'This proxy is bound beyond loopback, so its clients reach only what outbound.allow lists, and that is unset.',
      );
    return url;
  }

  async close(): Promise<void> {
    const timeoutMs = this.runtime.config.limits.shutdown_timeout_ms;
    const tunnels = (this.#interceptor?.finish(timeoutMs) ?? Promise.resolve()).then(() => this.#tunnels.closeAll());
    await Promise.all([closeMockServer(this.#server, timeoutMs), tunnels]);
  }

  #serve(message: IncomingMessage, reply: ServerResponse, expectsContinue: boolean): void {
    const { url = '/', method = 'GET' } = message;
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) return writeResponse(reply, this.#ownAnswer(url), method);
    const destination = { origin: new URL(url).origin, trusted: this.#tunnels.trusted };
    new HttpCall(this.runtime, message, reply, destination).start(expectsContinue);
  }

  #ownAnswer(url: string): MockResponse {
    if (url === '/health') return HEALTHY;
    if (url === '/ca.pem' && this.#authority)
      return { status: 200, headers: ['Content-Type', 'application/x-x509-ca-cert'], body: this.#authority.pem };
    const detail =
      "This port is a forward proxy. Make it the client's HTTP proxy, as with curl -x, and call the real URL.";
    return refusalResponse(new Refusal('malformed_request', detail));
  }
}
