import http from 'node:http';
import https from 'node:https';
import type { Duplex } from 'node:stream';
import { codeOf, type MockResponse, Refusal, refusalResponse } from '@mockforge/core';
import type { Runtime } from '../runtime.js';

/** Longer than clients and load balancers keep an idle connection, so that it is never closed under a request. */
const KEEP_ALIVE_MS = 75_000;
const IDLE_SWEEP_MS = 20;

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

/** Answers and hangs up, where there is no `ServerResponse` to write to. The body must not be a stream. */
export function endSocketWith(socket: Duplex, { status, headers, body = '' }: MockResponse): void {
  const bytes = Buffer.from(body as string | Buffer);
  const fields = [...headers, 'Content-Length', String(bytes.length), 'Connection', 'close'];
  const lines = fields.map((field, at) => field + (at % 2 === 0 ? ': ' : '\r\n')).join('');
  const head = Buffer.from(`HTTP/1.1 ${status} ${http.STATUS_CODES[status] ?? ''}\r\n${lines}\r\n`, 'latin1');
  socket.end(Buffer.concat([head, bytes]), () => socket.destroy());
}

/** A server for a mock port, with the process's limits and TLS. It refuses what is not HTTP. */
export function createMockServer({ config: { limits }, project: { tls } }: Runtime): http.Server {
  const { max_header_bytes: maxHeaderSize, request_timeout_ms: timeoutMs } = limits;
  const options = {
    maxHeaderSize,
    requestTimeout: timeoutMs,
    headersTimeout: timeoutMs,
    connectionsCheckingInterval: Math.ceil(timeoutMs / 4),
    keepAliveTimeout: KEEP_ALIVE_MS,
  };
  const server = tls ? https.createServer({ ...options, ...tls }) : http.createServer(options);
  return server.on('clientError', (error: Error, socket: Duplex) => {
    const answering = (socket as { _httpMessage?: http.ServerResponse | null })._httpMessage?.headersSent === true;
    if (!socket.writable || answering || codeOf(error) === 'ECONNRESET') socket.destroy();
    else endSocketWith(socket, refusalResponse(refusalOfParser(error, maxHeaderSize)));
  });
}

/** Lets open requests finish, for a time. */
export async function closeMockServer(server: http.Server, timeoutMs: number): Promise<void> {
  // A connection that is busy now turns idle with its answer, and `close` alone would then wait for it.
  const sweep = setInterval(() => server.closeIdleConnections(), IDLE_SWEEP_MS);
  const deadline = setTimeout(() => server.closeAllConnections(), timeoutMs);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
