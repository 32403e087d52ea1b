import { PathPattern, type RecordingSummary } from '@mockforge/core';

/** Which of a workspace's recordings to list or convert. */
export interface RecordingSelection {
  readonly method?: string | undefined;
  /** As a route's. */
  readonly path?: string | undefined;
  /** Such as `404` or `4xx`. */
  readonly status?: string | undefined;
}

export const STATUS_OR_CLASS = /^[1-5](\d\d|xx)$/i;

/** @throws InputError when the path is malformed. */
export function compileSelection({ method, path, status }: RecordingSelection): (summary: RecordingSummary) => boolean {
  const pattern = path === undefined ? undefined : new PathPattern(path, { wildcards: true });
  const digits = status?.replace(/xx$/i, '') ?? '';
  return (summary) =>
    (method === undefined || summary.method === method.toUpperCase()) &&
    String(summary.status).startsWith(digits) &&
    (pattern === undefined || pattern.capture(summary.path.slice(1).split('/')) !== undefined);
}
