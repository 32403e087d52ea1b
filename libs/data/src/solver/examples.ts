import { isObject, type Json, type Schema, Shape } from '@mockforge/core';
import { lookalike } from '../meaning/identifiers.js';
import type { Goal } from './goal.js';
import { gather } from './parts.js';
import type { Place } from './plan.js';

/** What tools write where the author gave no example. */
const PLACEHOLDERS: readonly Json[] = [null, '', 'string'];

/** A part that is written in place. An object's example behind a link would make every such object the same. */
const inlinePartsOf = (schema: Schema): Schema[] => [schema, ...(schema.allOf ?? []).flatMap(inlinePartsOf)];

/** Whether `value` holds a template, or a property that must not travel in this direction. */
function isUnfit(value: Json | undefined, shape: () => Shape): boolean {
  if (typeof value === 'string') return value.includes('{{');
  if (Array.isArray(value)) return value.some((item, index) => isUnfit(item, () => shape().child(index)));
  if (!isObject(value)) return false;
  const hidden = gather(shape().facets, 'hidden').flat();
  return Object.entries(value).some(
    ([name, child]) => hidden.includes(name) || isUnfit(child, () => shape().child(name)),
  );
}

/** The values that a schema's author suggests and that pass the whole goal. */
export class Examples {
  readonly #values: readonly Json[];
  /** Whether the schema lists or formats its values, so that generated ones look as right as the example. */
  readonly #described: boolean;

  constructor(private readonly goal: Goal) {
    const { parts, schemas } = goal;
    const usable = (value: Json): boolean =>
      !PLACEHOLDERS.includes(value) && !isUnfit(value, () => Shape.of({ allOf: schemas })) && goal.accepts(value);
    const inline = gather(schemas.flatMap(inlinePartsOf), 'examples').flat();
    const all = gather(parts, 'examples').flat();
    const examples = all.filter((value) => (typeof value !== 'object' || inline.includes(value)) && usable(value));
    const listed = parts.some((part) => part.enum);
    // A default of zero, false or nothing says what is absent, not what is typical.
    const defaults = gather(parts, 'default').filter((value) => !listed && value && typeof value !== 'object');
    this.#values = examples.length > 0 ? examples : defaults.filter(usable);
    this.#described = listed || parts.some(({ format }) => /^(date|uuid|email)/.test(format ?? ''));
  }

  /** The example for `place`; undefined where a generated value serves better. */
  at({ scene, meaning, role, run }: Place): Json | undefined {
    const example = this.#values[scene.ordinal % this.#values.length];
    if (example === undefined || role === 'root') return undefined;
    const repeated = scene.ordinal >= this.#values.length;
    if (typeof example === 'object') {
      const shapedByRequest = role === 'payload' && (scene.request.listLength !== undefined || scene.hasPathParameters);
      return repeated || shapedByRequest || role === 'entry' ? undefined : structuredClone(example);
    }
    if (!repeated) return example;
    if (this.#described || typeof example === 'boolean') return undefined;
    if (meaning.identifies) {
      const similar = lookalike(example, scene.ordinal, run.random);
      return similar !== example && this.goal.accepts(similar) ? similar : undefined;
    }
    return meaning.varies || scene.isScalarItem ? undefined : example;
  }
}
