import { grpcCodeOf, type JournalEntry, PathPattern } from '@mockforge/core';
import type { RequestFilter } from './requests.dto.js';

export function compileFilter({
  protocol,
  method,
  path,
  status,
  stage,
  connection,
}: RequestFilter): (entry: JournalEntry) => boolean {
  const pattern = path === undefined ? undefined : new PathPattern(path, { wildcards: true });
  const statuses = status === undefined ? undefined : new RegExp(`^${status.replace(/x/gi, '.')}$`);
  const grpcCode = grpcCodeOf(status ?? '');
  return (entry) =>
    (protocol === undefined || entry.protocol === protocol) &&
    (method === undefined || entry.request.method === method.toUpperCase()) &&
    (statuses === undefined ||
      (entry.protocol === 'grpc'
        ? entry.response.status === grpcCode
        : statuses.test(String(entry.response.status)))) &&
    (stage === undefined || entry.stage === stage) &&
    (connection === undefined || entry.ws?.connection === connection) &&
    (pattern === undefined || pattern.capture(entry.request.path.slice(1).split('/')) !== undefined);
}
