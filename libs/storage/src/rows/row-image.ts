import type { RowDump, TableContents } from '@mockforge/core';
import { MemoryTable } from './memory-table.js';

/** Tables by workspace and name. */
export class RowImage {
  readonly workspaces = new Map<string, Map<string, MemoryTable>>();

  /** An empty stand-in when there is none, so that reading makes nothing. */
  peek(workspace: string, name: string): MemoryTable {
    return this.workspaces.get(workspace)?.get(name) ?? new MemoryTable();
  }

  table(workspace: string, name: string): MemoryTable {
    const table = this.peek(workspace, name);
    this.workspaces.set(workspace, (this.workspaces.get(workspace) ?? new Map<string, MemoryTable>()).set(name, table));
    return table;
  }

  dump(workspace: string): RowDump {
    const tables = [...(this.workspaces.get(workspace) ?? [])].filter(([, { size, counter }]) => size + counter > 0);
    return new Map(
      tables.map(([name, table]): [string, TableContents] => [
        name,
        { counter: table.counter, rows: table.find({}).rows },
      ]),
    );
  }

  replace(workspace: string, dump: RowDump, only?: readonly string[]): void {
    if (only) for (const name of only) this.workspaces.get(workspace)?.delete(name);
    else this.workspaces.delete(workspace);
    for (const [name, { counter, rows }] of dump) {
      const table = this.table(workspace, name);
      table.counter = counter;
      for (const row of rows) table.put(row);
    }
  }
}
