import { RecorderConfig } from '@mockforge/core';
import type { Capture } from '../src/capture/capture.js';
import { CredentialNames } from '../src/redaction/credential-names.js';
import type { SentRequest } from '../src/redaction/redact-request.js';

export const names = new CredentialNames(new RecorderConfig());

export function sent(url: string, body: string | Buffer = '', contentType?: string, method = 'POST'): SentRequest {
  const [path = '', search = ''] = url.split(/\?(.*)/s);
  const headers = contentType === undefined ? [] : ['Content-Type', contentType];
  return { method, path, search, headers, contentType, bytes: Buffer.from(body) };
}

export const capture = (changes: Partial<Capture> = {}): Capture => ({
  workspace: 'default',
  life: 0,
  startedAtMs: 0,
  durationMs: 0,
  stage: 'proxy',
  request: sent('/'),
  requestIsEncoded: false,
  status: 200,
  headers: [],
  bytes: Buffer.alloc(0),
  lengthBytes: undefined,
  names,
  mask: undefined,
  maxBodyBytes: 1_000_000,
  ...changes,
});
