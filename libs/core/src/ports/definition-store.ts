import type { Commit, Snapshot } from '../definitions/index.js';

/** Keeps definitions. It does not look into their values, so a new kind needs no migration. */
export interface DefinitionStore {
  /** Version 0 and no definitions when nothing has been stored. */
  load(): Promise<Snapshot>;
  /**
   * Stores all of a commit or none of it.
   * @throws Refusal: `conflict` unless it is the version after the stored one, `unavailable` when storage fails.
   */
  commit(commit: Commit): Promise<void>;
}
