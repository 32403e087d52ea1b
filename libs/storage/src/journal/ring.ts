import type { KeptTraffic } from './kept-traffic.js';

/** One workspace's traffic, oldest first. */
export class Ring {
  bytes = 0;
  truncated = false;
  /** Its place in `LargestFirst`. */
  rank = 0;
  /** How many have come since it was last packed. */
  unpacked = 0;
  #slots: (KeptTraffic | undefined)[] = [];
  #start = 0;

  get length(): number {
    return this.#slots.length - this.#start;
  }

  get oldest(): KeptTraffic | undefined {
    return this.#slots[this.#start];
  }

  push(kept: KeptTraffic): void {
    this.#slots.push(kept);
    this.bytes += kept.bytes;
  }

  /** Takes out the oldest; there must be one. */
  shift(): KeptTraffic {
    const oldest = this.#slots[this.#start] as KeptTraffic;
    this.#slots[this.#start++] = undefined;
    this.bytes -= oldest.bytes;
    // An array's own `shift` moves a long array on every call; this moves each slot once on average.
    if (this.#start >= this.length) {
      this.#slots = this.#slots.slice(this.#start);
      this.#start = 0;
    }
    return oldest;
  }

  latest(count: number): KeptTraffic[] {
    return this.#slots.slice(Math.max(this.#start, this.#slots.length - count)) as KeptTraffic[];
  }

  after(sequence: number): KeptTraffic[] {
    let first = this.#slots.length;
    while (first > this.#start && (this.#slots[first - 1] as KeptTraffic).sequence > sequence) first--;
    return this.#slots.slice(first) as KeptTraffic[];
  }
}
