import type { MockSummary, MockTable } from '@mockforge/core';
import type { Method } from '../protos/method.js';
import type { Stub } from './stub.js';
import { StubIndex } from './stub-index.js';

interface Bucket {
  readonly stubs: Set<Stub>;
  /** Worked out by the first call after a change. */
  indexes: WeakMap<Method, StubIndex> | undefined;
}

const byOrder = (a: Stub, b: Stub): number =>
  a.compareDemands(b) || (a.source === 'api' ? b.sequence - a.sequence : a.sequence - b.sequence);

/** The stubs of one owner, by id and by the name of their method. A change costs the same however many there are. */
export class StubTable implements MockTable<Stub> {
  readonly #byId = new Map<string, Stub>();
  readonly #byMethod = new Map<string, Bucket>();

  get size(): number {
    return this.#byId.size;
  }

  get(id: string): Stub | undefined {
    return this.#byId.get(id);
  }

  all(): Stub[] {
    return [...this.#byId.values()];
  }

  /** Replaces any stub with the same id. */
  set(id: string, stub: Stub): void {
    this.delete(id);
    const { method } = stub.definition;
    this.#byId.set(id, stub);
    this.#byMethod.set(method, {
      stubs: (this.#byMethod.get(method)?.stubs ?? new Set<Stub>()).add(stub),
      indexes: undefined,
    });
  }

  delete(id: string): void {
    const stub = this.#byId.get(id);
    const bucket = stub && this.#byMethod.get(stub.definition.method);
    if (!bucket) return;
    this.#byId.delete(id);
    bucket.stubs.delete(stub);
    bucket.indexes = undefined;
    if (bucket.stubs.size === 0) this.#byMethod.delete(stub.definition.method);
  }

  summaries(): MockSummary[] {
    return this.all().map(({ id, source, definition: { service, method } }) => ({
      protocol: 'grpc',
      method: 'POST',
      path: `/${service}/${method}`,
      source,
      id,
    }));
  }

  indexFor(method: Method): StubIndex | undefined {
    const bucket = this.#byMethod.get(method.descriptor.name);
    if (!bucket) return undefined;
    let index = bucket.indexes?.get(method);
    if (index) return index;
    index = new StubIndex([...bucket.stubs].filter((stub) => stub.isFor(method)).sort(byOrder), method);
    (bucket.indexes ??= new WeakMap()).set(method, index);
    return index;
  }
}
