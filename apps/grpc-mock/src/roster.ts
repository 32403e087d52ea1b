/**
 * Holds things that come and go many thousand times a second. A `Set` would do, but each table that it outgrows still
 * refers to its members, and keeps them alive until a full collection.
 */
export class Roster<T> {
  readonly #slots: (T | undefined)[] = [];
  readonly #free: number[] = [];

  get size(): number {
    return this.#slots.length - this.#free.length;
  }

  /** Gives the slot to `remove`. */
  add(member: T): number {
    const slot = this.#free.pop() ?? this.#slots.length;
    this.#slots[slot] = member;
    return slot;
  }

  remove(slot: number): void {
    this.#slots[slot] = undefined;
    this.#free.push(slot);
  }

  all(): T[] {
    return this.#slots.filter((member) => member !== undefined);
  }
}
