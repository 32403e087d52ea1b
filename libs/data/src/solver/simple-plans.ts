import type { Json } from '@mockforge/core';
import { bestEffort, type Place, Plan } from './plan.js';

/** One of a list of values that are all known to be valid. */
export class ListedPlan extends Plan {
  constructor(private readonly values: readonly Json[]) {
    super();
  }

  make(place: Place): Json {
    const value = place.run.random.pick(this.values);
    return typeof value === 'object' ? structuredClone(value) : value;
  }

  nearest(place: Place): Json {
    return this.make(place);
  }

  protected canFit(): boolean {
    return true;
  }
}

export class BooleanPlan extends Plan {
  make({ run, meaning }: Place): boolean {
    return (run.variety === 'usual' ? meaning.truth : undefined) ?? run.random.next() < 0.5;
  }

  nearest(place: Place): Json {
    return this.make(place);
  }

  protected canFit(): boolean {
    return true;
  }
}

/** Stands for a schema that contradicts itself. */
export class ConflictPlan extends Plan {
  constructor(
    private readonly conflict: string,
    private readonly standIn: Plan,
  ) {
    super();
  }

  make(): undefined {
    return undefined;
  }

  nearest(place: Place, pointer: string): Json {
    place.run.report(pointer, this.conflict);
    return bestEffort(this.standIn, place, pointer);
  }

  protected canFit(): boolean {
    return false;
  }
}

/** A valid but poor value. It poses as `cost` levels high, so that any flatter alternative comes first. */
export class LastResortPlan extends Plan {
  constructor(
    private readonly cost: number,
    private readonly plan: Plan,
  ) {
    super();
  }

  make(place: Place): Json | undefined {
    return this.plan.make(place);
  }

  nearest(place: Place, pointer: string): Json {
    return this.plan.nearest(place, pointer);
  }

  protected canFit(levels: number): boolean {
    return levels >= this.cost && this.plan.fits(levels);
  }
}
