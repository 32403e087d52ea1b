import type { MaybePromise } from '../runtime/index.js';

/** Texts by key. Each area of a workspace has a limit of its own. */
export type Area = 'resources' | 'cache';

export interface Swap {
  /** What the key must hold now; undefined for nothing. */
  readonly expected: string | undefined;
  /** Undefined removes the key. */
  readonly next: string | undefined;
  readonly maxKeys: number;
  /** Whether a new key may push out another, in an area that is full. */
  readonly displaces: boolean;
}

/**
 * State that changes with traffic and that all replicas share. Each operation is atomic, and each key belongs to a
 * workspace. An adapter in memory answers at once, so that a request which needs it still ends in one tick.
 * One that cannot reach its storage rejects with the Refusal `unavailable`.
 */
export interface LiveState {
  /** Adds one to a counter that starts at 0, and gives the result. */
  increment(workspace: string, key: string): MaybePromise<number>;
  read(workspace: string, area: Area, key: string): MaybePromise<string | undefined>;
  /** Compare and set. Anything but `done` has changed nothing. */
  swap(workspace: string, area: Area, key: string, swap: Swap): MaybePromise<'done' | 'stale' | 'full'>;
  /** In no order. */
  entries(workspace: string, area: Area): MaybePromise<[key: string, text: string][]>;
  /** Forgets one counter, or with no key all that the workspace has. */
  clear(workspace: string, key?: string): MaybePromise<void>;
}
