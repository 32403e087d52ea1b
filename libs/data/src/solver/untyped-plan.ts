import type { Json } from '@mockforge/core';
import type { Kind } from './parts.js';
import { type Place, Plan } from './plan.js';

/** For a schema that says nothing of its type: the name decides. */
export class UntypedPlan extends Plan {
  readonly #plans = new Map<Kind, Plan>();

  constructor(private readonly compile: (kind: Kind) => Plan) {
    super();
  }

  make(place: Place): Json | undefined {
    return this.#planAt(place).make(place);
  }

  nearest(place: Place, pointer: string): Json {
    return this.#planAt(place).nearest(place, pointer);
  }

  protected canFit(): boolean {
    return true;
  }

  #planAt({ meaning, role }: Place): Plan {
    const kind = meaning.type ?? (role === 'root' || role === 'payload' ? 'object' : 'string');
    let plan = this.#plans.get(kind);
    if (!plan) this.#plans.set(kind, (plan = this.compile(kind)));
    return plan;
  }
}
