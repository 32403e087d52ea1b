import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { isStreamBody, type MockResponse } from '@mockforge/core';

/** Under TLS it is the TCP socket beneath that can be reset. */
export function resetConnection({ req: { socket } }: ServerResponse): void {
  ((socket as { _parent?: Socket | null })._parent ?? socket).resetAndDestroy();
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
  reply.once('close', () => stream.destroy());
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
