import { endToEndHeaders, type Mask, type MockRequest, type RecordedRequest, WORKSPACE_HEADER } from '@mockforge/core';
import { readableBody, storedBodyOf } from '../stored-body.js';
import { type CredentialNames, REDACTED } from './credential-names.js';
import { redactBody } from './redact-body.js';
import { maskPath, redactPairs } from './redact-text.js';

/** A request as it came, with its body inflated. */
export interface SentRequest extends Pick<MockRequest, 'method' | 'path' | 'search' | 'headers'> {
  readonly origin?: string | undefined;
  readonly bytes: Buffer;
  readonly contentType: string | undefined;
}

/** What is left of a request to match on. */
export function redactRequest(request: SentRequest, names: CredentialNames, mask: Mask | undefined): SentRequest {
  return {
    ...request,
    path: maskPath(request.path, mask),
    search: redactPairs(request.search, 'query', names, mask),
    bytes: redactBody(readableBody(request.bytes, request.contentType), names, mask),
  };
}

function redactHeader(name: string, value: string, names: CredentialNames, mask: Mask | undefined): string {
  if (names.isHeader(name, value)) return REDACTED;
  const masked = mask?.(value) ?? value;
  // A URL, as in `Referer`, brings its own query.
  const start = /^https?:\/\/[^?]*\?/.exec(masked)?.[0];
  return start === undefined ? masked : start + redactPairs(masked.slice(start.length), 'query', names, mask);
}

export function recordedRequestOf(sent: SentRequest, names: CredentialNames, mask: Mask | undefined): RecordedRequest {
  const { method, origin, path, search, bytes } = redactRequest(sent, names, mask);
  const headers = endToEndHeaders(sent.headers, [WORKSPACE_HEADER, 'content-encoding']).map((text, at, all) =>
    at % 2 === 0 ? text : redactHeader(all[at - 1] ?? '', text, names, mask),
  );
  return { method, origin, path, search, headers, ...storedBodyOf(bytes) };
}
