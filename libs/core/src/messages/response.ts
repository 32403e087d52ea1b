import type { Readable } from 'node:stream';
import type { Refusal } from '../errors/index.js';
import { stringifyJson } from '../json/index.js';
import { headerIn, type HeaderList } from './request.js';

export interface StreamBody {
  readonly stream: Readable;
  readonly lengthBytes: number | undefined;
}

export interface MockResponse {
  readonly status: number;
  /** Without `Content-Length`, which the protocol's binding works out. */
  readonly headers: HeaderList;
  readonly body: string | Buffer | StreamBody | undefined;
  readonly wireFault?: WireFault;
}

/** Stands in the journal for the answer that a client did not stay for. */
export const UNANSWERED: MockResponse = { status: 0, headers: [], body: undefined };

/** An injected fault that only the listener can carry out. `cut` announces the whole body, and sends a share of it. */
export type WireFault = { readonly kind: 'reset' } | { readonly kind: 'cut'; readonly sentShare: number };

export function isStreamBody(body: MockResponse['body']): body is StreamBody {
  return typeof body === 'object' && 'stream' in body;
}

/** Headers that describe how a body travels. One that a mock declares would describe a body other than the one sent. */
export const FRAMING_HEADERS: ReadonlySet<string> = new Set([
  'connection',
  'content-length',
  'keep-alive',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

const NONE: readonly string[] = [];
const OTHER_HOP_HEADERS = new Set([
  'host',
  'te',
  'expect',
  'http2-settings',
  'proxy-connection',
  'proxy-authenticate',
  'proxy-authorization',
]);

/** Percent-encodes what a header line cannot hold. */
export function toHeaderValue(text: string): string {
  return text
    .trim()
    .replace(/[^\t\x20-\x7e]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

export function refusalResponse(refusal: Refusal): MockResponse {
  return {
    status: refusal.status,
    headers: ['Content-Type', 'application/problem+json', 'X-Mockforge-Error', refusal.code, ...refusal.headers],
    body: stringifyJson(refusal.problem),
  };
}

/** `headers` without those that belong to one hop (RFC 9110 section 7.6.1), and without any whose name is in `others`. */
export function endToEndHeaders(headers: HeaderList, others: readonly string[] = NONE): string[] {
  const connection = headerIn(headers, 'connection')?.toLowerCase() ?? 'keep-alive';
  const listed = connection === 'keep-alive' ? NONE : connection.split(/\s*,\s*/);
  const kept: string[] = [];
  for (let at = 0; at < headers.length; at += 2) {
    const name = (headers[at] as string).toLowerCase();
    if (!FRAMING_HEADERS.has(name) && !OTHER_HOP_HEADERS.has(name) && !listed.includes(name) && !others.includes(name))
      kept.push(headers[at] as string, headers[at + 1] as string);
  }
  return kept;
}
