import {
  type Recording,
  type RecordingStore,
  type RecordingSummary,
  REMEMBERED_BATCHES,
  summaryOf,
} from '@mockforge/core';

export class MemoryRecordingStore implements RecordingStore {
  readonly #recordings = new Map<string, Recording>();
  readonly #batchIds = new Set<string>();

  open(): Promise<void> {
    return Promise.resolve();
  }

  summaries(): Promise<RecordingSummary[]> {
    return Promise.resolve([...this.#recordings.values()].map(summaryOf));
  }

  read(ids: readonly string[]): Promise<Recording[]> {
    return Promise.resolve(ids.flatMap((id) => this.#recordings.get(id) ?? []));
  }

  hasBatch(batchId: string): Promise<boolean> {
    return Promise.resolve(this.#batchIds.has(batchId));
  }

  append(batchId: string, recordings: readonly Recording[], displacedIds: readonly string[]): Promise<void> {
    const [oldest = ''] = this.#batchIds.add(batchId);
    if (this.#batchIds.size > REMEMBERED_BATCHES) this.#batchIds.delete(oldest);
    for (const recording of recordings) this.#recordings.set(recording.id, recording);
    return this.delete(displacedIds);
  }

  delete(ids: readonly string[]): Promise<void> {
    for (const id of ids) this.#recordings.delete(id);
    return Promise.resolve();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
