import type { RowDump, RowSearch, RowStore, RowTable, StoredRow, TableChange, WriteOutcome } from '@mockforge/core';
import { holds } from './expectations.js';
import { RowImage } from './row-image.js';

/** Keeps rows in this process. A subclass can keep them elsewhere too, by way of `look` and `change`. */
export class MemoryRowStore implements RowStore {
  protected image = new RowImage();

  declare(): Promise<void> {
    return this.look(() => undefined);
  }

  read(workspace: string, { name }: RowTable, keys: readonly string[]): Promise<StoredRow[]> {
    return this.look((image) => {
      const table = image.peek(workspace, name);
      return keys.flatMap((key) => table.get(key) ?? []);
    });
  }

  find(workspace: string, { name }: RowTable, search: RowSearch): Promise<{ rows: StoredRow[]; total: number }> {
    return this.look((image) => image.peek(workspace, name).find(search));
  }

  referring(workspace: string, { name }: RowTable, field: string, keys: readonly string[]): Promise<StoredRow[]> {
    return this.look((image) => image.peek(workspace, name).referring(field, keys));
  }

  createdBy(workspace: string, { name }: RowTable, timeMs: number, limit: number): Promise<StoredRow[]> {
    return this.look((image) => image.peek(workspace, name).createdBy(timeMs, limit));
  }

  counter(workspace: string, { name }: RowTable): Promise<number> {
    return this.look((image) => image.peek(workspace, name).counter);
  }

  advance(workspace: string, { name }: RowTable): Promise<number> {
    // The write that uses the number stores the counter too.
    return this.look((image) => ++image.table(workspace, name).counter, true);
  }

  write(workspace: string, changes: readonly TableChange[]): Promise<WriteOutcome> {
    return this.change((image) => {
      for (const { table: layout, expect = [], expectReferring: referring, maxRowsBefore = Infinity } of changes) {
        const table = image.peek(workspace, layout.name);
        if (!expect.every(([key, state]) => holds(state, table.get(key)?.json))) return 'stale';
        if (referring && table.referring(referring.field, referring.keys).length !== referring.count) return 'stale';
        if (table.size > maxRowsBefore) return 'full';
      }
      for (const { table: layout, put = [], delete: keys = [], counter = 0 } of changes) {
        const table = image.table(workspace, layout.name);
        for (const row of put) table.put(row);
        for (const key of keys) table.delete(key);
        table.counter = Math.max(table.counter, counter);
      }
      return 'done';
    });
  }

  counts(workspace: string): Promise<ReadonlyMap<string, number>> {
    return this.look(({ workspaces }) => {
      const tables = [...(workspaces.get(workspace) ?? [])];
      return new Map(tables.flatMap(([name, { size }]) => (size > 0 ? [[name, size]] : [])));
    });
  }

  dump(workspace: string): Promise<RowDump> {
    return this.look((image) => image.dump(workspace));
  }

  async replace(workspace: string, dump: RowDump, only?: readonly string[]): Promise<void> {
    if (dump.size > 0 || (await this.#has(workspace)))
      await this.change((image) => image.replace(workspace, dump, only));
  }

  async copy(source: string, target: string): Promise<void> {
    if (!(await this.#has(source))) return this.replace(target, new Map());
    await this.change(({ workspaces }) => {
      const tables = [...(workspaces.get(source) ?? [])];
      workspaces.set(target, new Map(tables.map(([name, table]) => [name, table.copy()])));
    });
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  /** `prepares` says that a change is about to follow. */
  protected look<T>(work: (image: RowImage) => T, prepares?: boolean): Promise<T>;
  protected look<T>(work: (image: RowImage) => T): Promise<T> {
    return Promise.resolve(work(this.image));
  }

  protected change<T>(work: (image: RowImage) => T): Promise<T> {
    return Promise.resolve(work(this.image));
  }

  #has(workspace: string): Promise<boolean> {
    return this.look(({ workspaces }) => workspaces.has(workspace));
  }
}
