import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { Refusal } from '@mockforge/core';
import { AbstractWsAdapter } from '@nestjs/websockets';
import { WebSocketServer } from 'ws';
import type { Handshake } from './handshake/handshake.js';

/**
 * Gives Nest's gateway the connections of a `ws` server. Nest's own adapter would route by a path that is fixed at the
 * start, and read every message as a JSON envelope; a mock's paths change while it runs, and its messages are anything.
 */
export class SocketAdapter extends AbstractWsAdapter {
  readonly #handshakes = new WeakMap<IncomingMessage, Handshake>();
  readonly #server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    // A connection answers pings itself, under its own limits: `ws` would cut it for a burst of eleven.
    autoPong: false,
    // `ws` has checked the form of the handshake by now. One that is refused is answered without calling `accept`.
    verifyClient: ({ req }, accept) => void this.#handshakes.get(req)?.decide(() => accept(true)),
    handleProtocols: (_offered, request) => this.#handshakes.get(request)?.subprotocol || false,
  });

  constructor() {
    super();
    this.#server.on('headers', (lines, request) => lines.push(...(this.#handshakes.get(request)?.headerLines ?? [])));
    this.#server.on('wsClientError', ({ message }, _stream, request) => {
      const headers = ['Sec-WebSocket-Version', '13'];
      this.#handshakes
        .get(request)
        ?.refuse(new Refusal('malformed_request', `This is no valid WebSocket handshake: ${message}.`, { headers }));
    });
  }

  create(): WebSocketServer {
    return this.#server;
  }

  /** A connection reads its messages itself. */
  bindMessageHandlers(): void {}

  upgrade(handshake: Handshake, request: IncomingMessage, stream: Duplex, head: Buffer, maxMessageBytes: number): void {
    this.#handshakes.set(request, handshake);
    this.#server.options.maxPayload = maxMessageBytes;
    this.#server.handleUpgrade(request, stream, head, (socket) =>
      this.#server.emit('connection', socket, handshake.complete()),
    );
  }
}
