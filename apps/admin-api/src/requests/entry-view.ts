import {
  addField,
  decodeFormText,
  fieldsToJson,
  type HeaderList,
  type JournalEntry,
  type JsonObject,
  requestOf,
  statusNameOf,
} from '@mockforge/core';
import type { RequestEntry } from './requests.dto.js';

/** By name in lower case; a repeated header is a list. */
export function headersView(headers: HeaderList): JsonObject {
  const fields = new Map<string, string[]>();
  for (let at = 0; at < headers.length; at += 2)
    addField(fields, headers[at]?.toLowerCase() ?? '', headers[at + 1] ?? '');
  return fieldsToJson(fields);
}

export function entryView(entry: JournalEntry): RequestEntry {
  const { id, protocol, workspace, started_at_ms: startedAtMs, request, response, ...outcome } = entry;
  const { search, ...sent } = request;
  const { url, rawQuery } = requestOf({ ...entry, request: { ...sent, search, body: '' } });
  return {
    id,
    protocol,
    workspace,
    timestamp: new Date(startedAtMs).toISOString(),
    method: request.method,
    path: request.path,
    status: response.status,
    status_name: statusNameOf(protocol, response.status),
    ...outcome,
    request: { ...sent, url, query: fieldsToJson(rawQuery, decodeFormText), headers: headersView(request.headers) },
    response: { ...response, headers: headersView(response.headers) },
  };
}
