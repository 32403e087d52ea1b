import { compileRegex, facetsOf, member, type SafeRegex, type Schema } from '@mockforge/core';
import type { Goal } from './goal.js';
import { perObject } from './lazy.js';
import { gather, partsOf } from './parts.js';
import type { Plans, SchemaPlan } from './plan.js';
import { conditionalPartsOf } from './rules.js';
import { matches } from './text-demands.js';
import { tagSchema } from './unions.js';

const STRING: Schema = { type: ['string'] };

const patternsOf = perObject((part: Schema): (readonly [SafeRegex, Schema])[] =>
  Object.entries(part.patternProperties ?? {}).map(([pattern, schema]) => [compileRegex(pattern), schema] as const),
);

/** The schemas that `part` itself gives the property `name`. */
function schemasIn(part: Schema, name: string): (Schema | false)[] {
  const declared = member(part.properties, name);
  const schemas: (Schema | false)[] = declared ? [declared] : [];
  if (part.patternProperties)
    for (const [pattern, schema] of patternsOf(part)) if (matches(pattern, name)) schemas.push(schema);
  return schemas.length > 0 || part.additionalProperties === undefined ? schemas : [part.additionalProperties];
}

/** The schemas beneath `holder` whose members `unevaluated*` may count as evaluated. */
export const evaluatorsOf = perObject((holder: Schema): readonly Schema[] => [
  ...new Set([holder, ...facetsOf(holder).flatMap(conditionalPartsOf)].flatMap(facetsOf)),
]);

export interface Property {
  readonly plan: SchemaPlan;
  /** The keyword that rules the property out, if one does; `plan` then ignores that keyword. */
  readonly forbiddenBy: string | undefined;
}

/** What the parts of a goal together say of each property name. */
export class Members {
  readonly required: ReadonlySet<string>;
  /** The declared names that travel in this direction, then the required ones that no part declares. */
  readonly names: readonly string[];
  /** For each way of naming further properties, the schemas that such a name must pass. */
  readonly namings: readonly (readonly Schema[])[];
  readonly #hidden: ReadonlySet<string>;
  readonly #nameSchemas: readonly Schema[];

  constructor(
    private readonly goal: Goal,
    private readonly plans: Plans,
  ) {
    const { parts } = goal;
    this.required = new Set(gather(parts, 'required').flat());
    this.#hidden = new Set(gather(parts, 'hidden').flat());
    const declared = gather(parts, 'properties').flatMap((properties) => Object.keys(properties));
    const tags = gather(parts, 'tag').map(({ property }) => property);
    const travels = (name: string): boolean => this.required.has(name) || !this.#hidden.has(name);
    this.names = [...new Set([...declared, ...this.required, ...tags])].filter(travels);
    this.#nameSchemas = gather(parts, 'propertyNames');
    const patterns = gather(parts, 'patternProperties').flatMap((each) => Object.keys(each));
    this.namings = [...patterns.map((pattern) => [{ pattern }]), []].map((own) => [
      STRING,
      ...own,
      ...this.#nameSchemas,
    ]);
  }

  isFree(name: string): boolean {
    return !this.#hidden.has(name) && !this.names.includes(name);
  }

  property(name: string): Property {
    const { parts } = this.goal;
    const direct = parts.flatMap((part) => schemasIn(part, name));
    const unevaluated = parts.flatMap((part) =>
      part.unevaluatedProperties === undefined || this.#isEvaluated(name, part) ? [] : [part.unevaluatedProperties],
    );
    const schemas = [...direct, ...unevaluated].filter((schema) => schema !== false);
    let forbiddenBy: string | undefined;
    if (direct.includes(false)) forbiddenBy = 'additionalProperties';
    else if (unevaluated.includes(false)) forbiddenBy = 'unevaluatedProperties';
    else if (this.#nameSchemas.length > 0 && !this.plans.planFor(this.#nameSchemas).accepts(name))
      forbiddenBy = 'propertyNames';
    return { plan: this.#tagged(name, schemas) ?? this.plans.planFor(schemas), forbiddenBy };
  }

  #tagged(name: string, schemas: readonly Schema[]): SchemaPlan | undefined {
    const tag = gather(this.goal.parts, 'tag').find(({ property }) => property === name);
    if (!tag) return undefined;
    const plan = this.plans.planFor([...schemas, tagSchema([tag.value])]);
    return plan.height === 0 ? plan : undefined;
  }

  /** An optional name must be evaluated for certain. A required one gets the benefit of the doubt, and is checked. */
  #isEvaluated(name: string, holder: Schema): boolean {
    const counts = (part: Schema): boolean => this.required.has(name) || this.goal.parts.includes(part);
    return (
      partsOf(holder).some((part) => part !== holder && part.unevaluatedProperties !== undefined) ||
      evaluatorsOf(holder).some((part) => counts(part) && schemasIn(part, name).length > 0)
    );
  }
}
