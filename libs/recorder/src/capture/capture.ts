import { randomBytes } from 'node:crypto';
import { FRAMING_HEADERS, type HeaderList, type Mask, type Recording } from '@mockforge/core';
import { inflate, maskEncoded } from '../redaction/codings.js';
import type { CredentialNames } from '../redaction/credential-names.js';
import { recordedRequestOf, type SentRequest } from '../redaction/redact-request.js';
import { storedBodyOf } from '../stored-body.js';

/** An exchange as it happened. It holds credentials, so it stays in this process's memory. */
export interface Capture {
  readonly workspace: string;
  /** When the workspace was made. */
  readonly life: number;
  readonly startedAtMs: number;
  readonly durationMs: number;
  readonly stage: string;
  readonly request: SentRequest;
  /** The request's body was streamed, so it has not been inflated. */
  readonly requestIsEncoded: boolean;
  readonly status: number;
  readonly headers: HeaderList;
  readonly bytes: Buffer;
  readonly lengthBytes: number | undefined;
  readonly names: CredentialNames;
  readonly mask: Mask | undefined;
  readonly maxBodyBytes: number;
}

/** @throws InputError when a body cannot be searched for what must not be stored. */
export async function recordingOf(capture: Capture): Promise<Recording> {
  const { request, headers, mask, maxBodyBytes } = capture;
  const sent = capture.requestIsEncoded ? await inflate(request.bytes, request.headers, maxBodyBytes) : request.bytes;
  const answered = mask ? await maskEncoded(capture.bytes, headers, mask, maxBodyBytes) : capture.bytes;
  return {
    id: randomBytes(8).toString('hex'),
    workspace: capture.workspace,
    started_at_ms: capture.startedAtMs,
    duration_ms: Math.round(capture.durationMs * 1000) / 1000,
    stage: capture.stage,
    request: recordedRequestOf({ ...request, bytes: sent }, capture.names, mask),
    response: {
      status: capture.status,
      headers: headers.flatMap((name, at) => {
        if (at % 2 === 1 || FRAMING_HEADERS.has(name.toLowerCase())) return [];
        const value = headers[at + 1] ?? '';
        return [name, mask?.(value) ?? value];
      }),
      ...storedBodyOf(answered),
      length_bytes: capture.lengthBytes,
    },
  };
}
