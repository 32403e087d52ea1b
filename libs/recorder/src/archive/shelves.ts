import type { RecorderConfig, RecordingSummary } from '@mockforge/core';

export type Retention = Pick<RecorderConfig, 'max_recordings' | 'max_total_bytes'>;

interface Shelf {
  /** By id, in the order in which they were stored. */
  readonly summaries: Map<string, RecordingSummary>;
  bytes: number;
}

/** Which recordings each workspace has, and which must go for the caps to hold. */
export class Shelves {
  readonly #shelves = new Map<string, Shelf>();
  #bytes = 0;

  of(workspace: string): ReadonlyMap<string, RecordingSummary> {
    return this.#shelves.get(workspace)?.summaries ?? new Map();
  }

  get ids(): string[] {
    return [...this.#shelves.values()].flatMap(({ summaries }) => [...summaries.keys()]);
  }

  add(summary: RecordingSummary): void {
    const shelf = this.#shelves.get(summary.workspace) ?? { summaries: new Map(), bytes: 0 };
    this.#shelves.set(summary.workspace, shelf);
    shelf.summaries.set(summary.id, summary);
    shelf.bytes += summary.bytes;
    this.#bytes += summary.bytes;
  }

  remove({ workspace, id, bytes }: RecordingSummary): void {
    const shelf = this.#shelves.get(workspace);
    if (!shelf?.summaries.delete(id)) return;
    shelf.bytes -= bytes;
    this.#bytes -= bytes;
    if (shelf.summaries.size === 0) this.#shelves.delete(workspace);
  }

  /** Removes the oldest beyond the caps, and gives them. Over the total, the workspace that holds most loses. */
  trim({ max_recordings: maxCount, max_total_bytes: maxBytes }: Retention): RecordingSummary[] {
    const removed: RecordingSummary[] = [];
    const removeOldest = ({ summaries }: Shelf): void => {
      const [oldest] = summaries.values();
      if (!oldest) return;
      this.remove(oldest);
      removed.push(oldest);
    };
    for (const shelf of this.#shelves.values()) while (shelf.summaries.size > maxCount) removeOldest(shelf);
    while (this.#bytes > maxBytes)
      removeOldest([...this.#shelves.values()].reduce((most, shelf) => (shelf.bytes > most.bytes ? shelf : most)));
    return removed;
  }
}
