import type { JournalEntry, TrafficObserver } from '../journal/index.js';

export interface JournalPage {
  /** In the order in which they were stored. */
  readonly entries: readonly JournalEntry[];
  /** Pass it to the next `read` to get only what is newer. */
  readonly cursor: number;
  /** Entries have been dropped since the workspace was last cleared: by a cap, or because storage was away. */
  readonly truncated: boolean;
}

/**
 * The latest exchanges of each workspace, capped in entries and bytes, under a cap on the bytes of all.
 * Over the total, the workspace that holds most loses its oldest. `observe` may keep an entry back for a batch.
 */
export interface Journal extends TrafficObserver {
  /** Resolves once all that this process has observed can be read by any other. */
  flush(): Promise<void>;
  /** Everything that is kept, or what came after `cursor`. A cursor stays valid across `clear`. */
  read(workspace: string, cursor?: number): Promise<JournalPage>;
  /** The cursor from which a `read` gives only what comes from now on. */
  cursor(workspace: string): Promise<number>;
  clear(workspace: string): Promise<void>;
}
