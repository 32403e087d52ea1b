import type { JournalConfig } from '@mockforge/core';

export interface Caps {
  readonly entries: number;
  readonly bytes: number;
  readonly totalBytes: number;
}

/** A journal that is switched off has room for nothing, so it also lets go of what it held. */
export function capsOf({ enabled, max_entries, max_bytes, max_total_bytes }: JournalConfig): Caps {
  if (!enabled) return { entries: 0, bytes: 0, totalBytes: 0 };
  return { entries: max_entries, bytes: Math.min(max_bytes, max_total_bytes), totalBytes: max_total_bytes };
}
