import type { Schema } from '@mockforge/core';
import { evaluatorsOf } from './members.js';
import { NOTHING } from './parts.js';

/** A `contains` with its counts. */
export interface Quota {
  readonly matching: Schema;
  readonly other: Schema;
  readonly min: number;
  readonly max: number;
}

export function quotasOf(parts: readonly Schema[]): Quota[] {
  return parts.flatMap(({ contains, minContains = 1, maxContains = Infinity }) =>
    contains ? [{ matching: contains, other: { not: contains }, min: minContains, max: maxContains }] : [],
  );
}

/** The schemas that `parts` give the item at `index`, when it is made to pass `contained` as well. */
export function itemSchemas(parts: readonly Schema[], index: number, contained: readonly Schema[]): Schema[] {
  const evaluates = (part: Schema): boolean =>
    parts.includes(part) &&
    ((part.prefixItems?.[index] ?? part.items) !== undefined || contained.some((each) => each === part.contains));
  const own = parts.flatMap((part) => {
    const schema = part.prefixItems?.[index] ?? part.items;
    if (schema) return [schema];
    if (part.unevaluatedItems === undefined || evaluatorsOf(part).some(evaluates)) return [];
    return [part.unevaluatedItems || NOTHING];
  });
  return [...own, ...contained];
}
