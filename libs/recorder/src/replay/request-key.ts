import { createHash } from 'node:crypto';
import { type Body, headerIn, isObject, type Json, type RecordedRequest, stringifyJson } from '@mockforge/core';
import { structureOf } from '../body-structure.js';
import type { SentRequest } from '../redaction/redact-request.js';
import { bytesOf, readableBody } from '../stored-body.js';

/** Sorting more would hold up all other requests. */
const MAX_SORTED_BYTES = 1024 * 1024;

/** Byte by byte: as UTF-8, two different escapes that are not valid would become the same. */
const unescaped = (text: string): string =>
  !text.includes('%')
    ? text
    : text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

function sortedPairs(text: string): string[] {
  const pairs = text.split('&').filter((pair) => pair !== '');
  return pairs
    .map((pair) => {
      const [name = '', ...value] = pair.replaceAll('+', ' ').split('=');
      return JSON.stringify([unescaped(name), unescaped(value.join('='))]);
    })
    .sort();
}

function sortedJson(value: Json | undefined): string {
  if (Array.isArray(value)) return `[${value.map(sortedJson).join()}]`;
  if (!isObject(value)) return stringifyJson(value);
  const names = Object.keys(value).sort();
  return `{${names.map((name) => `${JSON.stringify(name)}:${sortedJson(value[name])}`).join()}}`;
}

/** Without what differs between two sendings of the same: spaces and order in JSON, order in a form, a boundary. */
function canonicalBody(body: Body): Buffer | string {
  if (body.bytes.length > MAX_SORTED_BYTES && body.type.format !== 'multipart') return body.bytes;
  const structure = structureOf(body);
  if (structure.kind === 'json') return sortedJson(structure.value);
  if (structure.kind === 'form') return sortedPairs(body.bytes.toString('latin1')).join();
  if (structure.kind !== 'multipart') return body.bytes;
  return Buffer.from(body.bytes.toString('latin1').replaceAll(structure.delimiter, '--'), 'latin1');
}

/** The same for requests that count as equal but for their bodies. */
export function targetOf({ method, origin, path, search }: SentRequest): string {
  return JSON.stringify([method, origin, path.split('/').map(unescaped), sortedPairs(search)]);
}

/** The same for requests that count as equal. */
export function keyOf(request: SentRequest): string {
  const { bytes, contentType } = request;
  return createHash('sha256')
    .update(targetOf(request))
    .update(bytes.length === 0 ? '' : canonicalBody(readableBody(bytes, contentType)))
    .digest('base64');
}

export const asSent = (request: RecordedRequest): SentRequest => ({
  ...request,
  bytes: bytesOf(request),
  contentType: headerIn(request.headers, 'content-type'),
});
