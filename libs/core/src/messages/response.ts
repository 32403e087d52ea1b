import type { Readable } from 'node:stream';
import type { Refusal } from '../errors/index.js';
import { stringifyJson } from '../json/index.js';
import type { HeaderList } from './request.js';

export interface StreamBody {
  readonly stream: Readable;
  readonly lengthBytes: number | undefined;
}

export interface MockResponse {
  readonly status: number;
  /** Without `Content-Length`, which the protocol's binding works out. */
  readonly headers: HeaderList;
  readonly body: string | Buffer | StreamBody | undefined;
}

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
