import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import { isStreamBody, type MockResponse } from '@mockforge/core';
import { whenClosed } from './when-closed.js';
import { resetConnection, writeCutShort } from './wire-faults.js';

export function writeResponse(reply: ServerResponse, response: MockResponse, method: string): void {
  const { status, headers, body, wireFault } = response;
  if (wireFault?.kind === 'reset') return resetConnection(reply);
  // RFC 9110 forbids a length on a 204, and lets that of a 304 describe another body.
  const bodiless = status === 204 || status === 304;
  // A source that fails meanwhile only cuts the body shorter.
  if (wireFault && !bodiless && method !== 'HEAD')
    return void writeCutShort(reply, response, wireFault.sentShare).catch(() => undefined);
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
    return;
  }
  // An event stream may be silent for long, and its client waits for the head.
  // `flushHeaders` would send it as UTF-8, and so change an upstream's bytes beyond ASCII.
  if (body.stream.readableLength === 0 && body.lengthBytes === undefined) reply.write('', 'latin1');
  if (!reply.socket) whenClosed(reply, () => body.stream.destroy());
  // When either side fails, the pipeline closes both, which is all that can be done once the head is out.
  pipeline(body.stream, reply, () => undefined);
}
