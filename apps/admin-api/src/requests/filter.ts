import { type JournalEntry, PathPattern } from '@mockforge/core';
import type { RequestFilter } from './requests.dto.js';

export function compileFilter({
  protocol,
  method,
  path,
  status,
  stage,
}: RequestFilter): (entry: JournalEntry) => boolean {
  const pattern = path === undefined ? undefined : new PathPattern(path, { wildcards: true });
  const statusStart = status?.replace(/xx$/i, '');
  return (entry) =>
    (protocol === undefined || entry.protocol === protocol) &&
    (method === undefined || entry.request.method === method.toUpperCase()) &&
    (statusStart === undefined || String(entry.response.status).startsWith(statusStart)) &&
    (stage === undefined || entry.stage === stage) &&
    (pattern === undefined || pattern.capture(entry.request.path.slice(1).split('/')) !== undefined);
}
