import type { Ring } from './ring.js';

/** A binary heap of rings by their bytes: a full journal needs the largest on every request, among any number. */
export class LargestFirst {
  readonly #heap: Ring[] = [];

  get largest(): Ring | undefined {
    return this.#heap[0];
  }

  add(ring: Ring): void {
    this.#place(ring, this.#heap.length);
    this.resized(ring);
  }

  remove(ring: Ring): void {
    const last = this.#heap.pop() as Ring;
    if (last === ring) return;
    this.#place(last, ring.rank);
    this.resized(last);
  }

  resized(ring: Ring): void {
    while (ring.rank > 0) {
      const parent = this.#heap[(ring.rank - 1) >> 1] as Ring;
      if (parent.bytes >= ring.bytes) break;
      this.#swap(ring, parent);
    }
    for (let child = this.#largerChild(ring); child && child.bytes > ring.bytes; child = this.#largerChild(ring))
      this.#swap(ring, child);
  }

  #largerChild({ rank }: Ring): Ring | undefined {
    const left = this.#heap[2 * rank + 1];
    const right = this.#heap[2 * rank + 2];
    return left && right && right.bytes > left.bytes ? right : left;
  }

  #swap(a: Ring, b: Ring): void {
    const { rank } = a;
    this.#place(a, b.rank);
    this.#place(b, rank);
  }

  #place(ring: Ring, rank: number): void {
    this.#heap[rank] = ring;
    ring.rank = rank;
  }
}
