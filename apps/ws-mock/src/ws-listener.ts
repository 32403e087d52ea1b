import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { Body, decodeRequest, HEALTHY, type MockResponse, Refusal, refusalResponse } from '@mockforge/core';
import { closeMockServer, createMockServer, endSocketWith, listen, type Listener, Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { Connections } from './connection/connections.js';
import { Handshake } from './handshake/handshake.js';
import { RecordingCourier } from './proxy/recording-courier.js';
import { SocketAdapter } from './socket-adapter.js';

function plainAnswer({ method = 'GET', url = '/', rawHeaders }: IncomingMessage): MockResponse {
  const { path } = decodeRequest('http', method, url, rawHeaders, Body.EMPTY);
  if (path === '/health' && (method === 'GET' || method === 'HEAD')) return HEALTHY;
  const detail = 'This is the WebSocket port. Connect with a WebSocket client, or call the HTTP port.';
  return refusalResponse(new Refusal('upgrade_required', detail, { headers: ['Upgrade', 'websocket'] }));
}

/** Owns the WebSocket port. */
@Injectable()
export class WsListener implements Listener {
  readonly name = 'ws';
  readonly #server: Server;

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(Connections) private readonly connections: Connections,
    @Inject(RecordingCourier) private readonly courier: RecordingCourier,
  ) {
    const adapter = new SocketAdapter();
    this.#server = createMockServer(runtime);
    this.#server.on('request', (request, reply) => {
      const { status, headers, body } = plainAnswer(request);
      reply.writeHead(status, [...headers]).end(body);
    });
    this.#server.on('upgrade', (request: IncomingMessage, stream: Socket, head: Buffer) => {
      if (!/websocket/i.test(request.headers.upgrade ?? ''))
        return endSocketWith(
          stream.on('error', () => undefined),
          plainAnswer(request),
        );
      const { max_message_bytes: maxBytes } = runtime.engine.catalog.settings.websocket;
      adapter.upgrade(new Handshake(runtime, connections, request, stream), request, stream, head, maxBytes);
    });
    runtime.socketAdapter = adapter;
    runtime.listeners.push(this);
  }

  open(): Promise<string> {
    const { config, project } = this.runtime;
    const { host, port } = config.websocket;
    return listen(this.#server, {
      host: host ?? config.host,
      port,
      scheme: project.tls ? 'wss' : 'ws',
      hostFlag: host === undefined ? '--host' : 'MOCKFORGE_WS_BIND',
      portFlag: '--ws-port',
    });
  }

  async close(): Promise<void> {
    const timeoutMs = this.runtime.config.limits.shutdown_timeout_ms;
    await Promise.all([closeMockServer(this.#server, timeoutMs), this.connections.closeAll()]);
    await this.courier.close();
  }
}
