import type { Commit, Snapshot } from '../definitions/index.js';
import type { DefinitionStore } from './definition-store.js';

/** How long after its last poll a replica counts as live, and an admin keeps its claim. */
export const LEASE_MS = 1500;

/** A version means something only within an epoch: each full copy that the admin publishes starts a new one. */
export interface Position {
  readonly epoch: string;
  readonly version: number;
}

/** What a replica says of itself with each poll. Its epoch is empty until it has loaded. */
export interface ReplicaStatus extends Position {
  readonly id: string;
  readonly role: string;
  readonly url?: string | undefined;
  /** The last flush request that it has carried out. */
  readonly flushed: number;
}

export interface Poll {
  /** Undefined while nothing is published. */
  readonly head: Position | undefined;
  /** Those after the replica's position, in order. Undefined when it needs a full copy: another epoch, or a gap. */
  readonly commits: readonly Commit[] | undefined;
  /** The last flush request; 0 when there has been none. */
  readonly flush: number;
}

/**
 * The definitions as the admin publishes them to replicas: a full copy, kept current, and the latest commits.
 * Every operation is atomic, and throws the Refusal `unavailable` when the feed cannot be reached.
 */
export interface DefinitionFeed extends DefinitionStore {
  /** The full copy with its epoch, which is empty while nothing is published. */
  load(): Promise<Snapshot & Position>;
  /** Replaces everything, and forgets earlier commits. */
  publish(snapshot: Snapshot, epoch: string): Promise<void>;
  /** Takes or renews the one admin's claim. `holder` is whoever has it afterwards. */
  claim(adminId: string): Promise<{ readonly holder: string; readonly head: Position | undefined }>;
  /** Records the replica as live, and only then reads: a commit either sees the replica, or is seen by it. */
  poll(status: ReplicaStatus): Promise<Poll>;
  /** Gives up a replica's lease or the admin's claim at once. */
  leave(id: string): Promise<void>;
  replicas(): Promise<readonly ReplicaStatus[]>;
  /** Asks every replica to flush its journal. Each request has a higher number than any before, even after data loss. */
  requestFlush(): Promise<number>;
}
