import { type ServerResponse, STATUS_CODES } from 'node:http';
import { type Duplex, pipeline } from 'node:stream';
import { codeOf, isStreamBody, type MockResponse, Refusal, refusalResponse } from '@mockforge/core';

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

function refusalOfParser(error: Error, maxHeaderBytes: number): Refusal {
  const code = codeOf(error);
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new Refusal(
      'headers_too_large',
      `The request line and headers may have at most ${maxHeaderBytes} bytes. Raise limits.max_header_bytes.`,
    );
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return new Refusal('request_timeout', 'The request did not arrive within limits.request_timeout_ms.');
  return new Refusal('malformed_request', `This is not valid HTTP/1.1 (${error.message}).`);
}

/** Answers what Node.js could not parse as a request, where there is no `ServerResponse` to write to. */
export function refuseUnparsed(error: Error, socket: Duplex, maxHeaderBytes: number): void {
  const answering = (socket as { _httpMessage?: ServerResponse | null })._httpMessage?.headersSent === true;
  if (!socket.writable || answering || codeOf(error) === 'ECONNRESET') {
    socket.destroy();
    return;
  }
  const { status, headers, body } = refusalResponse(refusalOfParser(error, maxHeaderBytes));
  const text = body as string;
  const fields = [...headers, 'Content-Length', String(Buffer.byteLength(text)), 'Connection', 'close'];
  const head = fields.map((field, at) => field + (at % 2 === 0 ? ': ' : '\r\n')).join('');
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${head}\r\n${text}`, () => socket.destroy());
}
