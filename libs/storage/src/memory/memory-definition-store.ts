import { type Commit, DefinitionSet, type DefinitionStore, type Snapshot } from '@mockforge/core';
import { versionConflict } from '../definitions/version-conflict.js';

export class MemoryDefinitionStore implements DefinitionStore {
  readonly #definitions = new DefinitionSet();
  #version = 0;

  load(): Promise<Snapshot> {
    return Promise.resolve({ version: this.#version, definitions: this.#definitions.all() });
  }

  commit({ version, changes }: Commit): Promise<void> {
    if (version !== this.#version + 1) return Promise.reject(versionConflict('memory', this.#version, version));
    for (const change of changes) this.#definitions.apply(change);
    this.#version = version;
    return Promise.resolve();
  }
}
