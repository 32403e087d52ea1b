import type { Json, Schema } from '@mockforge/core';
import type { Goal } from './goal.js';
import { attempt, attemptInSearch, bestEffort, type Place, Plan, type Plans } from './plan.js';
import type { Rule } from './rules.js';
import type { Variety } from './run.js';

const MAX_TRIES = 600;
/** Plain retries cost little for a scalar, and are the only way out of a `not` with an enum or a pattern. */
const RETRIES = { scalar: { fresh: 3, wild: 30 }, container: { fresh: 0, wild: 4 } } as const;

type Outcome = { value: NonNullable<Json>; valid: boolean; repairs: readonly Schema[] } | undefined;

/**
 * Makes a value without regard to the rules, then checks it. For a broken rule it adds one of that rule's repairs to
 * the goal and starts again, so the search only branches where a rule really is in the way.
 */
export class RepairPlan extends Plan {
  constructor(
    private readonly base: Plan,
    private readonly rules: readonly Rule[],
    private readonly goal: Goal,
    private readonly plans: Plans,
  ) {
    super();
  }

  make(outer: Place): Json | undefined {
    const first = this.#try(outer, 'usual');
    if (!first || first.valid) return first?.value;
    const tries = outer.tries ?? { left: MAX_TRIES };
    const place = { ...outer, tries };
    const mayGoOn = (): boolean => tries.left-- > 0 && place.run.mayRetry();
    const retry = (variety: Variety, times: number): Json | undefined => {
      for (let time = 0; time < times && mayGoOn(); time++) {
        const outcome = this.#try(place, variety);
        if (outcome?.valid) return outcome.value;
      }
      return undefined;
    };
    const { fresh, wild } = RETRIES[typeof first.value === 'object' ? 'container' : 'scalar'];
    return retry('fresh', fresh) ?? this.#repair(first.repairs, place, mayGoOn) ?? retry('wild', wild);
  }

  nearest(place: Place, pointer: string): Json {
    const value = bestEffort(this.base, place, pointer);
    place.run.report(pointer, 'fits more than one branch of a oneOf, or breaks a not, an if or a dependency');
    return value;
  }

  protected canFit(levels: number): boolean {
    return this.base.fits(levels);
  }

  #try(place: Place, variety: Variety): Outcome {
    const { nodes } = place.run;
    const value = place.run.varied(variety, () => attempt(this.base, place));
    if (value === undefined || value === null) return undefined;
    const { schemas, validator } = this.goal;
    let valid = true;
    for (const rule of this.rules) {
      if (rule.holds(value, validator)) continue;
      valid = false;
      place.run.nodes = nodes;
      const repairs = rule.repairs(value, validator);
      // A repair brings rules of its own, and the rule that it serves stays broken until those are repaired too.
      if (!repairs.some((repair) => schemas.includes(repair))) return { value, valid, repairs };
    }
    return { value, valid, repairs: [] };
  }

  #repair(repairs: readonly Schema[], place: Place, mayGoOn: () => boolean): Json | undefined {
    for (const repair of repairs) {
      const plan = this.plans.nonNullPlanFor([...this.goal.schemas, repair]);
      if (plan.height === Infinity) continue;
      if (!mayGoOn()) break;
      const repaired = attemptInSearch(plan, place);
      if (repaired !== undefined) return repaired;
    }
    return undefined;
  }
}
