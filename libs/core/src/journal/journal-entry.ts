import { isUtf8 } from 'node:buffer';
import {
  Body,
  headerIn,
  type HeaderList,
  isStreamBody,
  MockRequest,
  type MockResponse,
  type Protocol,
} from '../messages/index.js';
import { type Mask, maskBytes } from '../secrets/index.js';
import type { GrpcDetails, Traffic, WsDetails } from './traffic.js';

export interface JournalMessage {
  /** Names and values in turn. */
  readonly headers: HeaderList;
  /** Absent when there was none, or it was streamed. */
  readonly body?: string;
  /** Set when `body` is base64 because the bytes are not UTF-8. */
  readonly body_encoding?: 'base64';
  /** Set when `body` is only the start. */
  readonly body_truncated?: true;
  /** The whole body's size. */
  readonly body_bytes: number;
}

/** An exchange as it is stored: plain data, with secrets masked and bodies cut to the limit. */
export interface JournalEntry {
  readonly id: string;
  readonly protocol: Protocol;
  readonly workspace: string;
  /** With a fraction, so that entries from several replicas can be put in order. */
  readonly started_at_ms: number;
  readonly duration_ms: number;
  readonly stage: Traffic['stage'];
  readonly reason: string;
  readonly warnings?: readonly string[] | undefined;
  readonly ws?: WsDetails | undefined;
  readonly grpc?: GrpcDetails | undefined;
  readonly request: JournalMessage & { readonly method: string; readonly path: string; readonly search: string };
  readonly response: JournalMessage & { readonly status: number };
}

/** Masking looks this far past the cut, so that no secret is left half visible. */
const MASK_MARGIN_BYTES = 64 * 1024;
const keep: Mask = (text) => text;

function withoutSplitCharacter(bytes: Buffer): Buffer {
  for (let cut = 0; cut < 4; cut++)
    if (isUtf8(bytes.subarray(0, bytes.length - cut))) return bytes.subarray(0, bytes.length - cut);
  return bytes;
}

export function journalMessageOf(
  headers: HeaderList,
  body: MockResponse['body'],
  maxBytes: number,
  mask: Mask | undefined,
): JournalMessage {
  const shown = mask ? headers.map((text, at) => (at % 2 === 0 ? text : mask(text))) : headers;
  if (isStreamBody(body)) return { headers: shown, body_bytes: body.lengthBytes ?? 0 };
  if (!body?.length) return { headers: shown, body_bytes: 0 };
  const size = Buffer.byteLength(body);
  if (size <= maxBytes && (typeof body === 'string' || isUtf8(body)))
    return { headers: shown, body: (mask ?? keep)(body.toString()), body_bytes: size };
  const reach = maxBytes + (mask ? MASK_MARGIN_BYTES : 0);
  const start = typeof body === 'string' ? Buffer.from(body.slice(0, reach)) : body.subarray(0, reach);
  const kept = maskBytes(start, mask).subarray(0, maxBytes);
  const text = size > maxBytes ? withoutSplitCharacter(kept) : kept;
  const encoded = isUtf8(text)
    ? { body: text.toString() }
    : { body: kept.toString('base64'), body_encoding: 'base64' as const };
  return { headers: shown, ...encoded, ...(size > maxBytes && { body_truncated: true }), body_bytes: size };
}

export function toJournalEntry(traffic: Traffic, id: string, maxBodyBytes: number): JournalEntry {
  const { request, response, mask } = traffic;
  const hide = mask ?? keep;
  return {
    id,
    protocol: request.protocol,
    workspace: request.workspace,
    started_at_ms: traffic.startedAtMs,
    duration_ms: Math.round(traffic.durationMs * 1000) / 1000,
    stage: traffic.stage,
    reason: hide(traffic.reason),
    warnings: traffic.warnings?.map(hide),
    ws: traffic.ws,
    grpc: traffic.grpc,
    request: {
      method: request.method,
      path: hide(request.path),
      search: hide(request.search),
      ...journalMessageOf(request.headers, request.body.bytes, maxBodyBytes, mask),
    },
    response: { status: response.status, ...journalMessageOf(response.headers, response.body, maxBodyBytes, mask) },
  };
}

/** The request of an entry, to be matched again. */
export function requestOf({ protocol, workspace, request }: JournalEntry): MockRequest {
  const body = new Body(
    Buffer.from(request.body ?? '', request.body_encoding),
    headerIn(request.headers, 'content-type'),
  );
  return new MockRequest(protocol, workspace, request.method, request.path, request.search, request.headers, body);
}
