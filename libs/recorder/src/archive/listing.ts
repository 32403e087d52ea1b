import type { RecordingSummary } from '@mockforge/core';

/** A recording as the admin API and the command list it. */
export interface RecordingListing {
  readonly id: string;
  readonly workspace: string;
  readonly timestamp: string;
  readonly method: string;
  readonly path: string;
  readonly url: string;
  readonly status: number;
  readonly stage: string;
  readonly duration_ms: number;
  readonly bytes: number;
}

export function listingOf(summary: RecordingSummary): RecordingListing {
  const { id, workspace, method, origin = '', path, search, status, stage, duration_ms, bytes } = summary;
  const timestamp = new Date(summary.started_at_ms).toISOString();
  const url = `${origin}${path}${search === '' ? '' : `?${search}`}`;
  return { id, workspace, timestamp, method, path, url, status, stage, duration_ms, bytes };
}
