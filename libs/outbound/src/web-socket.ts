import type { IncomingMessage } from 'node:http';
import { isIP, type LookupFunction, type Socket } from 'node:net';
import { type HeaderList, messageOf, Refusal } from '@mockforge/core';
import { WebSocket } from 'ws';
import { explainFailure } from './failure.js';

export interface WebSocketOptions {
  /** The target was written in a local file or a flag. Otherwise it must be on the allow-list. */
  readonly trusted: boolean;
  readonly headers: Readonly<Record<string, string>>;
  readonly subprotocols: readonly string[];
  readonly maxMessageBytes: number;
  readonly signal: AbortSignal;
}

/** An open connection. It is paused, so that nothing arrives before its owner listens. The owner answers pings. */
export interface OpenWebSocket {
  readonly socket: WebSocket;
  readonly stream: Socket;
  readonly headers: HeaderList;
}

/** The server's answer to a handshake that it did not accept. */
export interface DeclinedHandshake {
  readonly status: number;
  readonly headers: HeaderList;
  readonly body: Buffer;
}

const MAX_DECLINED_BYTES = 64 * 1024;

function fixedLookup(address: string): LookupFunction {
  const family = isIP(address);
  return (_host, { all }, done) => (all ? done(null, [{ address, family }]) : done(null, address, family));
}

async function declined(answer: IncomingMessage): Promise<DeclinedHandshake> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of answer as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_DECLINED_BYTES) break;
    chunks.push(chunk);
  }
  return { status: answer.statusCode ?? 502, headers: answer.rawHeaders, body: Buffer.concat(chunks) };
}

function explain(error: unknown): string {
  if (messageOf(error).includes('wrong version number')) return 'it does not speak TLS. Write upstream_url with ws://.';
  return explainFailure(error, 'Check upstream_url and that its server is up.');
}

/** Connects to `address` if one is given, and follows no redirect. @throws Refusal */
export function connect(
  url: URL,
  address: string | undefined,
  timeoutMs: number,
  { headers, subprotocols, maxMessageBytes, signal }: WebSocketOptions,
): Promise<OpenWebSocket | DeclinedHandshake> {
  signal.throwIfAborted();
  const socket = new WebSocket(url, [...subprotocols], {
    headers,
    maxPayload: maxMessageBytes,
    perMessageDeflate: false,
    // `ws` would cut the connection for a burst of pings.
    autoPong: false,
    ...(address !== undefined && { lookup: fixedLookup(address) }),
  });
  const abandon = (): void => socket.terminate();
  const target = `The upstream ${url.origin}${url.pathname}`;
  let timer: NodeJS.Timeout | undefined;
  return new Promise<OpenWebSocket | DeclinedHandshake>((resolve, reject) => {
    const fail = (error: unknown): void => {
      reject(new Refusal('upstream_failed', `${target} failed: ${explain(error)}`));
    };
    timer = setTimeout(() => {
      reject(
        new Refusal(
          'upstream_timeout',
          `${target} did not answer within ${timeoutMs} ms. Raise outbound.timeout_ms if it is that slow.`,
        ),
      );
      abandon();
    }, timeoutMs);
    signal.addEventListener('abort', abandon);
    socket.on('error', fail);
    socket.once(
      'unexpected-response',
      (_request, answer) => void declined(answer).then(resolve, fail).finally(abandon),
    );
    socket.once('upgrade', ({ socket: stream, rawHeaders }) =>
      socket.once('open', () => {
        socket.pause();
        resolve({ socket, stream, headers: rawHeaders });
      }),
    );
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', abandon);
  });
}
