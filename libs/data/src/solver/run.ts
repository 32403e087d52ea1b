import type { Random } from '@mockforge/core';

/** The size that an answer aims for. Required parts and the top level may exceed it. */
export const BUDGET = { nodes: 1200, levels: 10 } as const;

/** A schema that demands more than these counts as unsatisfiable. */
export const LIMITS = { nodes: 100_000, levels: 32, items: 10_000, characters: 100_000 } as const;

/** Nodes written for one answer, discarded ones included. */
const MAX_WORK = 400_000;
/** A further try may compile or validate, which costs about as much as this many nodes. */
const RETRY_WORK = 40;

const MAX_FAILURES = 2;

/** How far a value may stray from the likeliest one. It rises when that one is refused. */
export type Variety = 'usual' | 'fresh' | 'wild';

/** The state of one answer. Nothing else changes while it is generated, so no answer depends on an earlier one. */
export class Run {
  /** Nodes in the answer so far. */
  nodes = 0;
  variety: Variety = 'usual';
  /** The first place at which only the nearest value could be given. */
  conflict: string | undefined;
  #work = 0;
  #failures: Map<object, number> | undefined;

  constructor(readonly random: Random) {}

  get exhausted(): boolean {
    return this.nodes > LIMITS.nodes || this.#work > MAX_WORK;
  }

  grow(nodes: number): void {
    this.nodes += nodes;
    this.#work += nodes;
  }

  /** Charges for one more try, and tells whether the answer can afford it. */
  mayRetry(work = RETRY_WORK): boolean {
    return (this.#work += work) <= MAX_WORK;
  }

  noteFailure(search: object): void {
    this.#failures ??= new Map();
    this.#failures.set(search, (this.#failures.get(search) ?? 0) + 1);
  }

  /** Spares a long list from repeating, for each of its items, a search that has already come to nothing. */
  hasGivenUpOn(search: object): boolean {
    return (this.#failures?.get(search) ?? 0) >= MAX_FAILURES;
  }

  /** Runs `make` with at least the given variety. */
  varied<T>(variety: Variety, make: () => T): T {
    const before = this.variety;
    if (before !== 'wild' && variety !== 'usual') this.variety = variety;
    const value = make();
    this.variety = before;
    return value;
  }

  report(pointer: string, conflict: string): void {
    this.conflict ??= `${pointer === '' ? 'The value' : `The value at ${pointer}`} ${conflict}.`;
  }
}
