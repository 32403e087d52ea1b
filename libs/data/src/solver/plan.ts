import type { Json, Schema } from '@mockforge/core';
import type { Meaning } from '../meaning/meaning.js';
import type { Scene } from '../meaning/scene.js';
import { LIMITS, type Run } from './run.js';

/** Enough for a scalar's retries, however deep the search. */
const MIN_TRIES = 40;

/** `payload` is what a top-level envelope carries, `entry` an item of the main list, and `part` anything deeper. */
export type Role = 'root' | 'payload' | 'entry' | 'part';

/** The objects around a value, innermost first, each known by the schema that declares its properties. */
export interface Ancestry {
  readonly shape: Schema | undefined;
  readonly outer: Ancestry | undefined;
}

/** Where in the answer a value goes, and how much room it has. */
export interface Place {
  readonly run: Run;
  readonly scene: Scene;
  readonly meaning: Meaning;
  readonly role: Role;
  readonly depth: number;
  readonly ancestry: Ancestry | undefined;
  /** How many levels of objects and lists the value should have at most. */
  readonly levels: number;
  /** How many nodes it should have at most. */
  readonly share: number;
  /** How many more attempts to repair this one value may fail. */
  readonly tries?: { left: number };
}

/** A compiled way to make values. Compiling draws on no random source, so its timing cannot change an answer. */
export abstract class Plan {
  #mostThatFails = -1;
  #leastThatFits = Infinity;

  /** A valid value, or undefined when none was found. */
  abstract make(place: Place): Json | undefined;

  /** For when `make` has failed: the closest thing to a valid value. The conflict is reported to the run. */
  abstract nearest(place: Place, pointer: string): Json;

  protected abstract canFit(levels: number): boolean;

  /** False when every valid value has more than `levels` levels. Counting down ends the walk of a circular schema. */
  fits(levels: number): boolean {
    if (levels >= this.#leastThatFits) return true;
    if (levels <= this.#mostThatFails) return false;
    const fits = this.canFit(levels);
    if (fits) this.#leastThatFits = Math.min(this.#leastThatFits, levels);
    else this.#mostThatFails = Math.max(this.#mostThatFails, levels);
    return fits;
  }

  /** The levels of the flattest valid value; infinite when there is plainly none. */
  get height(): number {
    for (let levels = this.#mostThatFails + 1; levels <= LIMITS.levels; levels++) if (this.fits(levels)) return levels;
    return Infinity;
  }
}

/** Gives the plan for values that pass all of `schemas`. */
export interface Plans {
  planFor(schemas: readonly Schema[]): SchemaPlan;
  /** The same without null, which only the outermost plan of a value decides on. */
  nonNullPlanFor(schemas: readonly Schema[]): Plan;
}

export interface SchemaPlan extends Plan {
  /** Whether its values may be objects or lists. */
  readonly nests: boolean;
  accepts(value: Json): boolean;
}

/** A value from `plan`, with the nodes of a failed attempt given back to the budget. */
export function attempt(plan: Plan, place: Place): Json | undefined {
  const { run, tries } = place;
  if (plan.height === Infinity || run.hasGivenUpOn(plan)) return undefined;
  const { nodes } = run;
  const value = plan.make(place);
  if (value !== undefined) return value;
  run.nodes = nodes;
  // A search that had only a part of the tries proves little.
  if (!tries) run.noteFailure(plan);
  return undefined;
}

/** Like `attempt`, but keeps some tries back, so that one hopeless turn of a search cannot starve the others. */
export function attemptInSearch(plan: Plan, place: Place): Json | undefined {
  const { tries } = place;
  if (!tries) return attempt(plan, place);
  const granted = Math.max(MIN_TRIES, Math.floor(tries.left / 2));
  const own = { left: granted };
  const value = attempt(plan, { ...place, tries: own });
  tries.left -= granted - own.left + 1;
  return value;
}

/** A valid value if there is one, else the nearest. */
export function bestEffort(plan: Plan, place: Place, pointer: string): Json {
  const value = attempt(plan, place);
  return value === undefined ? plan.nearest(place, pointer) : value;
}

/** Whether a container at `place` must give up, because the answer has hit a limit. */
export function isOverLimit({ run, depth }: Place): boolean {
  return run.exhausted || depth > 2 * LIMITS.levels;
}

export const OVER_LIMIT = `needs more than the limit of ${LIMITS.nodes} nodes or ${LIMITS.levels} levels`;
