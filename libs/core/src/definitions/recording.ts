import type { HeaderList } from '../messages/index.js';

export interface RecordedMessage {
  readonly headers: HeaderList;
  /** Empty when there was none. */
  readonly body: string;
  /** Set when the bytes are not text. */
  readonly body_encoding?: 'base64' | undefined;
}

/** With its credentials redacted, and its body inflated. */
export interface RecordedRequest extends RecordedMessage {
  readonly method: string;
  /** On a forward proxy: the server that the client asked for. */
  readonly origin?: string | undefined;
  readonly path: string;
  readonly search: string;
}

/** With its body as it travelled. */
export interface RecordedResponse extends RecordedMessage {
  readonly status: number;
  /** What an answer to HEAD announced. */
  readonly length_bytes?: number | undefined;
}

/** One HTTP exchange as it is stored. */
export interface Recording {
  readonly id: string;
  readonly workspace: string;
  /** With a fraction, so that recordings from several replicas can be put in order. */
  readonly started_at_ms: number;
  readonly duration_ms: number;
  readonly stage: string;
  readonly request: RecordedRequest;
  readonly response: RecordedResponse;
}

/** What is known of a recording without reading its headers and bodies. */
export interface RecordingSummary extends Omit<Recording, 'request' | 'response'> {
  readonly method: string;
  readonly origin?: string | undefined;
  readonly path: string;
  readonly search: string;
  readonly status: number;
  /** What it counts for against the cap. */
  readonly bytes: number;
}

/** About what the keys, the id and the times take. */
const OVERHEAD_BYTES = 256;

export function summaryOf({ request, response, ...rest }: Recording): RecordingSummary {
  const { method, origin, path, search } = request;
  const texts = [path, search, request.body, response.body, ...request.headers, ...response.headers];
  const bytes = texts.reduce((sum, text) => sum + Buffer.byteLength(text), OVERHEAD_BYTES);
  return { ...rest, method, origin, path, search, status: response.status, bytes };
}

type Timed = Pick<Recording, 'id' | 'started_at_ms'>;

export const inRecordedOrder = (a: Timed, b: Timed): number =>
  a.started_at_ms - b.started_at_ms || (a.id < b.id ? -1 : Number(a.id > b.id));
