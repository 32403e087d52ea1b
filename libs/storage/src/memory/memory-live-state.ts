import type { Area, LiveState, Swap } from '@mockforge/core';

type Held = { readonly counters: Map<string, number> } & Readonly<Record<Area, Map<string, string>>>;

export class MemoryLiveState implements LiveState {
  readonly #workspaces = new Map<string, Held>();

  increment(workspace: string, key: string): number {
    const { counters } = this.#open(workspace);
    const count = (counters.get(key) ?? 0) + 1;
    counters.set(key, count);
    return count;
  }

  read(workspace: string, area: Area, key: string): string | undefined {
    return this.#workspaces.get(workspace)?.[area].get(key);
  }

  swap(
    workspace: string,
    area: Area,
    key: string,
    { expected, next, maxKeys, displaces }: Swap,
  ): 'done' | 'stale' | 'full' {
    const texts = this.#open(workspace)[area];
    if (texts.get(key) !== expected) return 'stale';
    if (next !== undefined && expected === undefined && texts.size >= maxKeys) {
      if (!displaces) return 'full';
      const [oldest = ''] = texts.keys();
      texts.delete(oldest);
    }
    if (next === undefined) texts.delete(key);
    else texts.set(key, next);
    return 'done';
  }

  entries(workspace: string, area: Area): [string, string][] {
    return [...(this.#workspaces.get(workspace)?.[area] ?? [])];
  }

  clear(workspace: string, key?: string): void {
    if (key === undefined) this.#workspaces.delete(workspace);
    else this.#workspaces.get(workspace)?.counters.delete(key);
  }

  #open(workspace: string): Held {
    let held = this.#workspaces.get(workspace);
    if (!held)
      this.#workspaces.set(workspace, (held = { counters: new Map(), resources: new Map(), cache: new Map() }));
    return held;
  }
}
