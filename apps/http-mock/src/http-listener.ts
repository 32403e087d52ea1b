import type { Server } from 'node:http';
import { closeMockServer, createMockServer, listen, type Listener, Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { HttpCall } from './http-call.js';
import { writeAnswersSingly } from './single-write.js';

/** Owns the `node:http` server. Its requests go straight to the engine, past Nest's router. */
@Injectable()
export class HttpListener implements Listener {
  readonly name = 'http';
  readonly #server: Server;

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {
    // With no listener for `upgrade`, Node.js serves a request that offers h2c as plain HTTP/1.1.
    this.#server = createMockServer(runtime);
    this.#server.on('connection', writeAnswersSingly);
    this.#server.on('request', (message, reply) => new HttpCall(runtime, message, reply).start(false));
    this.#server.on('checkContinue', (message, reply) => new HttpCall(runtime, message, reply).start(true));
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

  close(): Promise<void> {
    return closeMockServer(this.#server, this.runtime.config.limits.shutdown_timeout_ms);
  }
}
