import type { Change, Definition, DefinitionKind } from './definitions.js';

type ByKey = Map<string, Definition>;

/** Definitions in memory, by workspace, kind and key. */
export class DefinitionSet {
  readonly #workspaces = new Map<string, Map<DefinitionKind, ByKey>>();

  apply(change: Change): void {
    if ('put' in change) {
      const { workspace, kind, key } = change.put;
      const kinds = this.#workspaces.get(workspace) ?? new Map<DefinitionKind, ByKey>();
      const keys = kinds.get(kind) ?? new Map<string, Definition>();
      // Deleting first keeps the map in order of age.
      keys.delete(key);
      this.#workspaces.set(workspace, kinds.set(kind, keys.set(key, change.put)));
      return;
    }
    const { workspace, kind, key } = change.delete;
    if (kind === undefined) this.#workspaces.delete(workspace);
    else if (key === undefined) this.#workspaces.get(workspace)?.delete(kind);
    else this.#workspaces.get(workspace)?.get(kind)?.delete(key);
  }

  /** Oldest first. */
  of<K extends DefinitionKind>(workspace: string, kind: K): ReadonlyMap<string, Definition<K>> {
    return (this.#workspaces.get(workspace)?.get(kind) ?? new Map()) as Map<string, Definition<K>>;
  }

  /** Oldest first. */
  all(): Definition[] {
    const kinds = [...this.#workspaces.values()].flatMap((byKind) => [...byKind.values()]);
    return kinds.flatMap((keys) => [...keys.values()]).sort((a, b) => a.sequence - b.sequence);
  }
}
