import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import { isStreamBody, type MockResponse } from '@mockforge/core';

export function writeResponse(reply: ServerResponse, { status, headers, body }: MockResponse, method: string): void {
  // RFC 9110 forbids a length on a 204, and lets that of a 304 describe another body.
  const bodiless = status === 204 || status === 304;
  if (!isStreamBody(body)) {
    const length = body === undefined || status === 205 ? 0 : Buffer.byteLength(body);
    reply.writeHead(status, bodiless ? [...headers] : [...headers, 'Content-Length', String(length)]);
    reply.end(bodiless || length === 0 ? undefined : body);
    return;
  }
  reply.writeHead(
    status,
    bodiless || body.lengthBytes === undefined
      ? [...headers]
      : [...headers, 'Content-Length', String(body.lengthBytes)],
  );
  if (bodiless || method === 'HEAD') {
    body.stream.destroy();
    reply.end();
    // When either side fails, the pipeline closes both, which is all that can be done once the head is out.
  } else pipeline(body.stream, reply, () => undefined);
}
