import { Readable } from 'node:stream';
import {
  andThen,
  Body,
  type Exchange,
  type LiveState,
  type Mask,
  type MockResponse,
  type RecorderConfig,
  type Recording,
  type Stage,
  type Workspace,
} from '@mockforge/core';
import { CredentialNames } from '../redaction/credential-names.js';
import { redactRequest } from '../redaction/redact-request.js';
import { bytesOf } from '../stored-body.js';
import { recordings } from './replay-table.js';
import { keyOf, targetOf } from './request-key.js';

function answer(exchange: Exchange, { id, request, response }: Recording): MockResponse {
  exchange.answeredBy('replay', id);
  const { status, headers, length_bytes: lengthBytes } = response;
  // The answer to HEAD announces a length that it does not send, which only a stream can say.
  if (request.method === 'HEAD') return { status, headers, body: { stream: Readable.from([]), lengthBytes } };
  // Never text: Node.js would send the head in its encoding, and so change a header's bytes beyond ASCII.
  return { status, headers, body: bytesOf(response) };
}

/** The recordings of requests equal to this one: the workspace's own, or else those of `shared`. */
function find(exchange: Exchange, shared: Workspace, names: CredentialNames): readonly Recording[] | undefined {
  const { request, client, workspace } = exchange;
  const { method, path, search, headers, body } = request;
  const { bytes, contentType } = body;
  const sent = { method, origin: client.destination?.origin, path, search, headers, bytes, contentType };
  const keys = new Map<Mask | undefined, string>();
  for (const owner of new Set([workspace, shared])) {
    const table = owner.layers[0]?.table(recordings);
    if (!table?.size) continue;
    // Each has its own secrets in the place of the owner's, and a recording may be older than either's.
    for (const mask of new Set([workspace.secrets.mask, owner.secrets.mask, undefined])) {
      // Redacting a large body takes time, so a request that no recording is near is spared it.
      if (
        bytes.length > 0 &&
        !table.hasTarget(targetOf(redactRequest({ ...sent, bytes: Body.EMPTY.bytes }, names, mask)))
      )
        continue;
      const key = keys.get(mask) ?? keyOf(redactRequest(sent, names, mask));
      keys.set(mask, key);
      const found = table.get(key);
      if (found) return found;
    }
  }
  return undefined;
}

/** Answers a request that has been recorded. Equal ones get their answers in turn, and the last repeats. */
export function replayStage(config: RecorderConfig, shared: () => Workspace, liveState: LiveState): Stage {
  const names = new CredentialNames(config);
  return (next) => (exchange) => {
    const equals = find(exchange, shared(), names);
    const [first] = equals ?? [];
    if (!equals || !first) return next(exchange);
    if (equals.length === 1) return answer(exchange, first);
    // The recordings may be deleted while the count is on its way; then the first stands in.
    return andThen(liveState.increment(exchange.workspace.name, `replay:${first.id}`), (use) =>
      answer(exchange, equals[Math.min(use, equals.length) - 1] ?? first),
    );
  };
}
