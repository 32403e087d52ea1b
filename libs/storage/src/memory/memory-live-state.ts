import type { LiveState } from '@mockforge/core';

export class MemoryLiveState implements LiveState {
  readonly #counters = new Map<string, Map<string, number>>();

  increment(workspace: string, key: string): number {
    let counters = this.#counters.get(workspace);
    if (!counters) this.#counters.set(workspace, (counters = new Map<string, number>()));
    const count = (counters.get(key) ?? 0) + 1;
    counters.set(key, count);
    return count;
  }

  clear(workspace: string, key?: string): void {
    if (key === undefined) this.#counters.delete(workspace);
    else this.#counters.get(workspace)?.delete(key);
  }
}
