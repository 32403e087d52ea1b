import {
  bearerDigestOf,
  decodePercent,
  type Exchange,
  type MockResponse,
  operationFor,
  Refusal,
  type Stage,
  VBR_API_SEGMENT,
} from '@mockforge/core';
import { MountMatch } from '@mockforge/openapi';
import { DocumentCall } from './document/document-api.js';
import { bodyOf, type Outcome, serveRows } from './generic/generic-api.js';
import { isManagement, manage, type ManagementCall, snapshotFacts } from './generic/management.js';
import { jsonResponse } from './json-response.js';
import type { Vbr } from './vbr.js';

export interface StageParts {
  readonly vbr: Vbr;
  /** Of the mock's listener. */
  readonly scheme: string;
  readonly askAdmin: (call: ManagementCall) => Promise<Outcome>;
}

async function serveGeneric(exchange: Exchange, { vbr, askAdmin }: StageParts): Promise<MockResponse> {
  const { request, workspace } = exchange;
  const segments = request.segments.slice(1, request.path.endsWith('/') ? -1 : undefined).map(decodePercent);
  exchange.answeredBy('vbr', '/vbr-api');
  const database = vbr.databaseOf(workspace);
  const managed = (): Promise<Outcome> => {
    // With `?entity=` ignored, a reset would remove more than was meant.
    if (segments[0] === 'reset' && request.rawQuery.size > 0)
      throw new Refusal('invalid_input', 'A reset takes no query. For one entity, POST /vbr-api/reset/{entity}.');
    const isNew = request.method === 'POST' && segments.join() === 'snapshots';
    const tokenDigest = bearerDigestOf(request.header('authorization'));
    const call = {
      workspace: workspace.name,
      method: request.method,
      segments,
      tokenDigest,
      ...(isNew && snapshotFacts(bodyOf(request))),
    };
    // An open reset needs nothing of the admin, and so works while that is down.
    return segments[0] === 'reset' && !workspace.settings.vbr?.config.protect_management
      ? manage(database, call)
      : askAdmin(call);
  };
  const { status, value } = await (isManagement(segments) ? managed() : serveRows(database, request, segments));
  return value === undefined ? { status, headers: [], body: undefined } : jsonResponse(status, value);
}

/** Answers `/vbr-api`, and those operations of the documents that work on rows. */
export function vbrStage(parts: StageParts): Stage {
  return (next) => (exchange) => {
    if (exchange.request.segments[0] === VBR_API_SEGMENT) return serveGeneric(exchange, parts);
    const match = operationFor(exchange);
    if (!(match instanceof MountMatch)) return next(exchange);
    const { rows } = parts.vbr.databaseOf(exchange.workspace);
    const binding = rows.model.bindings.get(match.mount.operation);
    if (!binding) return next(exchange);
    return match.answer(exchange, (call) => {
      exchange.answeredBy('vbr', `${exchange.reason}, as ${binding.action} of ${binding.address.entity.name}`);
      return new DocumentCall(binding, call, rows, parts.scheme).answer();
    });
  };
}
