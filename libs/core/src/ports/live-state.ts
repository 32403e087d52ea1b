import type { MaybePromise } from '../runtime/index.js';

/**
 * State that changes with traffic and that all replicas share. Each operation is atomic, and each key belongs to a
 * workspace. An adapter in memory answers at once, so that a request which needs it still ends in one tick.
 * One that cannot reach its storage rejects with the Refusal `unavailable`.
 */
export interface LiveState {
  /** Adds one to a counter that starts at 0, and gives the result. */
  increment(workspace: string, key: string): MaybePromise<number>;
  /** Forgets one key, or with no key all of the workspace's. */
  clear(workspace: string, key?: string): MaybePromise<void>;
}
