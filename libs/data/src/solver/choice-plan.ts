import type { Json } from '@mockforge/core';
import { attemptInSearch, bestEffort, type Place, Plan } from './plan.js';

/** A plan that is compiled when it is first considered. */
export type Option = () => Plan;

/** Tries its options tier by tier, from a random one in each, and prefers those that fit the levels that are left. */
export class ChoicePlan extends Plan {
  readonly #all: readonly Option[];

  /** `presumed` skips the search for the flattest option, where there are too many combinations to look at. */
  constructor(
    private readonly tiers: readonly (readonly Option[])[],
    private readonly presumed = false,
  ) {
    super();
    this.#all = tiers.flat();
  }

  make(place: Place): Json | undefined {
    const { run } = place;
    const tooHigh: Plan[] = [];
    for (const options of run.variety === 'wild' ? [this.#all] : this.tiers) {
      const first = options.length > 1 ? run.random.int(0, options.length - 1) : 0;
      for (let step = 0; step < options.length; step++) {
        const plan = (options[(first + step) % options.length] as Option)();
        if (plan.fits(place.levels)) {
          const value = attemptInSearch(plan, place);
          if (value !== undefined || !run.mayRetry()) return value;
        } else if (plan.height < Infinity) tooHigh.push(plan);
      }
    }
    for (const plan of tooHigh.sort((a, b) => a.height - b.height)) {
      const value = attemptInSearch(plan, place);
      if (value !== undefined || !run.mayRetry()) return value;
    }
    return undefined;
  }

  nearest(place: Place, pointer: string): Json {
    const plans = this.#all.map((option) => option());
    const plan = plans.reduce((best, each) => (best.height < Infinity || each.height === Infinity ? best : each));
    return bestEffort(plan, place, pointer);
  }

  protected canFit(levels: number): boolean {
    return this.presumed ? levels > 0 : this.#all.some((option) => option().fits(levels));
  }
}
