import type { Recording, RecordingSummary } from '../definitions/index.js';

/** In the data directory. */
export const RECORDINGS_FILE = 'recordings.db';
/** Of a batch on its way to the store. */
export const BATCH_FORMAT = 1;
/** A batch that comes again after this many others would be taken for a new one. */
export const REMEMBERED_BATCHES = 20_000;

export interface RecordingBatch {
  readonly format: number;
  /** The same each time that it is sent. */
  readonly id: string;
  readonly bytes: number;
  /** `life` is when the workspace was made: one that has since taken its name must not get the recording. */
  readonly entries: readonly { readonly life: number; readonly recording: Recording }[];
}

/** Keeps recordings. Each operation is atomic, and fails only with a Refusal. */
export interface RecordingStore {
  /** Makes sure now that writing will work. Nothing else has to be preceded by it. */
  open(): Promise<void>;
  /** Of all workspaces, in the order in which they were stored. */
  summaries(): Promise<RecordingSummary[]>;
  /** Those that exist, in no order. */
  read(ids: readonly string[]): Promise<Recording[]>;
  /** Whether `append` has had this batch, even if its recordings are gone. */
  hasBatch(batchId: string): Promise<boolean>;
  /** Adds `recordings`, and then deletes `displacedIds`. */
  append(batchId: string, recordings: readonly Recording[], displacedIds: readonly string[]): Promise<void>;
  delete(ids: readonly string[]): Promise<void>;
  close(): Promise<void>;
}

/** Carries batches from replicas to the admin, each at least once. It fails with the Refusal `unavailable`. */
export interface RecordingQueue {
  /** Gets ready to `add`, so that the first batch does not wait for that. */
  prepare(): Promise<void>;
  /** Refuses a batch that would take what is waiting beyond `maxBytes`. */
  add(batch: RecordingBatch, maxBytes: number): Promise<void>;
  /** Hands batches to `store` one at a time, from now on. One that it rejects comes again. */
  consume(store: (batch: RecordingBatch) => Promise<void>): Promise<void>;
  /** Names the batches that are waiting or being stored. */
  pending(): Promise<string[]>;
}
