import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { isStreamBody, type MockResponse } from '@mockforge/core';
import { whenClosed } from './when-closed.js';

/** Only this can be reset. Intercepted HTTPS on a TLS port lies two layers above it. */
const tcpSocketOf = (socket: Socket & { _parent?: Socket | null }): Socket =>
  socket._parent ? tcpSocketOf(socket._parent) : socket;

export function resetConnection({ req: { socket } }: ServerResponse): void {
  tcpSocketOf(socket).resetAndDestroy();
  socket.destroy();
}

/** Announces the whole body, sends `sentShare` of it and hangs up. At least one byte is always missing. */
export async function writeCutShort(
  reply: ServerResponse,
  { status, headers, body = '' }: MockResponse,
  sentShare: number,
): Promise<void> {
  const { stream, lengthBytes } = isStreamBody(body)
    ? body
    : { stream: Readable.from([Buffer.from(body)]), lengthBytes: Buffer.byteLength(body) };
  const shareOf = (bytes: number): number => Math.max(0, Math.min(bytes - 1, Math.floor(bytes * sentShare)));
  // With no length to take a share of, it is taken of the first chunk, and the end of the chunks is never announced.
  let left = lengthBytes === undefined ? undefined : shareOf(lengthBytes);
  reply.writeHead(
    status,
    lengthBytes === undefined ? [...headers] : [...headers, 'Content-Length', String(Math.max(1, lengthBytes))],
  );
  whenClosed(reply, () => stream.destroy());
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      left ??= shareOf(chunk.length);
      await new Promise((resolve) => reply.write(chunk.subarray(0, left), resolve));
      if ((left -= chunk.length) <= 0) break;
    }
  } finally {
    reply.flushHeaders();
    reply.req.socket.destroySoon();
  }
}
