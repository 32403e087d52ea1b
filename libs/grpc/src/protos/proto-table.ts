import type { MockSummary, MockTable } from '@mockforge/core';
import type { ProtoSet } from './proto-set.js';

/** The protos of one owner. */
export class ProtoTable implements MockTable<ProtoSet> {
  /** Earlier ones win. */
  sets: readonly ProtoSet[] = [];

  set(name: string, set: ProtoSet): void {
    this.delete(name);
    // As with specs: files in their order, uploads newest first.
    this.sets = set.source === 'file' ? [...this.sets, set] : [set, ...this.sets];
  }

  delete(name: string): void {
    this.sets = this.sets.filter((set) => set.name !== name);
  }

  summaries(): MockSummary[] {
    return this.sets.flatMap(({ name, methods }) =>
      Array.from(methods.values(), ({ path, signature }): MockSummary => ({
        protocol: 'grpc',
        method: 'POST',
        path,
        source: 'proto',
        spec: name,
        summary: signature,
      })),
    );
  }
}
