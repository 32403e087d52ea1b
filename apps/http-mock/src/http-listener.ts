import http from 'node:http';
import https from 'node:https';
import { listen, type Listener, Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { HttpCall } from './http-call.js';
import { refuseUnparsed } from './write-response.js';

/** Longer than clients and load balancers keep an idle connection, so that it is never closed under a request. */
const KEEP_ALIVE_MS = 75_000;
const IDLE_SWEEP_MS = 20;

/** Owns the `node:http` server. Its requests go straight to the engine, past Nest's router. */
@Injectable()
export class HttpListener implements Listener {
  readonly name = 'http';
  readonly #server: http.Server;

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {
    const { max_header_bytes: maxHeaderSize, request_timeout_ms: timeoutMs } = runtime.config.limits;
    const { tls } = runtime.project;
    const options = {
      maxHeaderSize,
      requestTimeout: timeoutMs,
      headersTimeout: timeoutMs,
      connectionsCheckingInterval: Math.ceil(timeoutMs / 4),
      keepAliveTimeout: KEEP_ALIVE_MS,
    };
    // With no listener for `upgrade`, Node.js serves a request that offers h2c as plain HTTP/1.1.
    this.#server = tls ? https.createServer({ ...options, ...tls }) : http.createServer(options);
    this.#server.on('request', (message, reply) => new HttpCall(runtime, message, reply).start(false));
    this.#server.on('checkContinue', (message, reply) => new HttpCall(runtime, message, reply).start(true));
    this.#server.on('clientError', (error, socket) => refuseUnparsed(error, socket, maxHeaderSize));
    runtime.listeners.push(this);
  }

  open(): Promise<string> {
    const { config, project } = this.runtime;
    return listen(this.#server, {
      host: config.host,
      port: config.http.port,
      scheme: project.tls ? 'https' : 'http',
      hostFlag: '--host',
      portFlag: '--http-port',
    });
  }

  async close(): Promise<void> {
    const server = this.#server;
    // A connection that is busy now turns idle with its answer, and `close` alone would then wait for it.
    const sweep = setInterval(() => server.closeIdleConnections(), IDLE_SWEEP_MS);
    const deadline = setTimeout(() => server.closeAllConnections(), this.runtime.config.limits.shutdown_timeout_ms);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}
