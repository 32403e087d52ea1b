import type { Socket } from 'node:net';
import { codeOf } from '@mockforge/core';
import type { Closing, Frame } from '@mockforge/ws';
import type { WebSocket } from 'ws';

const TEXT = { binary: false };
const BINARY = { binary: true };
const MAX_REASON_BYTES = 123;
/** Below a stream's high-water mark, so that a batch never looks like congestion. */
const BATCH_BYTES = 8 * 1024;
const CONGESTED_BYTES = 1024 * 1024;
/** Long enough for a peer that reads to get the close frame before its connection is cut. */
const HANG_UP_MS = 500;
/** As long as `ws` waits for the end of an orderly close. */
const FLUSH_TIMEOUT_MS = 30_000;
const PROBE_AFTER_MS = 60_000;

/** The close code that `ws` sends for each fault of the peer's, when it is not 1002. */
const CODES_OF_FAULTS: Readonly<Record<string, number>> = {
  WS_ERR_INVALID_UTF8: 1007,
  WS_ERR_TOO_MANY_BUFFERED_PARTS: 1008,
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: 1009,
  WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: 1009,
};

/** How `ws` has closed a connection on which the peer broke the protocol or a limit. */
export function closingOfFault(error: Error): Closing {
  const code = CODES_OF_FAULTS[codeOf(error) ?? ''] ?? 1002;
  return { code, reason: code === 1009 ? 'A message is larger than websocket.max_message_bytes' : error.message };
}

function fitted(reason: string): string {
  const bytes = Buffer.from(reason);
  return bytes.length <= MAX_REASON_BYTES ? reason : `${bytes.toString('utf8', 0, MAX_REASON_BYTES - 6)}...`;
}

/** One WebSocket, to a client or to an upstream, with the TCP stream that shows how far the peer has read. */
export class Wire {
  /** Those that hold a batch back until the end of this turn of the event loop. */
  static #batching: Wire[] = [];
  #batchedBytes = 0;

  constructor(
    readonly socket: WebSocket,
    readonly stream: Socket,
  ) {
    // A peer that has vanished would otherwise hold its connection for ever.
    stream.setKeepAlive(true, PROBE_AFTER_MS);
  }

  get unreadBytes(): number {
    return this.stream.writableLength - this.#batchedBytes;
  }

  /** While this is so, the stream will emit `drain`. */
  isCongested(maxBufferedBytes: number): boolean {
    return this.stream.writableNeedDrain && this.unreadBytes > Math.min(CONGESTED_BYTES, maxBufferedBytes / 2);
  }

  /** Small frames leave together once all that has arrived is handled: the system calls cost more than all the rest. */
  send({ data, binary }: Frame): void {
    if (this.#batchedBytes === 0) {
      this.stream.cork();
      if (Wire.#batching.push(this) === 1) setImmediate(Wire.#flushAll);
    }
    const before = this.stream.writableLength;
    this.socket.send(data, binary ? BINARY : TEXT);
    this.#batchedBytes += Math.max(1, this.stream.writableLength - before);
    if (this.#batchedBytes > BATCH_BYTES) this.#flush();
  }

  static readonly #flushAll = (): void => {
    const wires = Wire.#batching;
    Wire.#batching = [];
    for (const wire of wires) wire.#flush();
  };

  #flush(): void {
    if (this.#batchedBytes === 0) return;
    this.#batchedBytes = 0;
    this.stream.uncork();
  }

  close({ code, reason }: Closing): void {
    // The peer's own close frame has to be read.
    this.socket.resume();
    if (code === 1006) this.#cutAfter(FLUSH_TIMEOUT_MS).destroySoon();
    else if (code === 1005) this.socket.close();
    else this.socket.close(code, fitted(reason));
  }

  /** Ends the connection soon, whatever the peer does. */
  hangUp(): void {
    this.#cutAfter(HANG_UP_MS);
  }

  #cutAfter(delayMs: number): Socket {
    const { socket, stream } = this;
    if (socket.readyState === socket.CLOSED) return stream;
    const timer = setTimeout(() => socket.terminate(), delayMs);
    socket.once('close', () => clearTimeout(timer));
    return stream;
  }
}
