import { type Json, type Schema, type SchemaType } from '@mockforge/core';
import { perObject } from './lazy.js';

export const NOTHING: Schema = { not: {} };

/** The types besides null. Here `number` stands for the numbers with a fraction, so that no two overlap. */
export const KINDS = ['string', 'integer', 'number', 'boolean', 'object', 'array'] as const;
export type Kind = (typeof KINDS)[number];

export function kindOf(value: NonNullable<Json>): Kind {
  if (Array.isArray(value)) return 'array';
  return typeof value === 'bigint' || Number.isInteger(value) ? 'integer' : (typeof value as Kind);
}

export function allowsKind(types: readonly SchemaType[] | undefined, kind: Kind): boolean {
  return !types || types.includes(kind) || (kind === 'integer' && types.includes('number'));
}

/** `schema` and all that it includes through links and `allOf`, outermost first. A non-null value must pass each. */
export const partsOf = perObject((schema: Schema): readonly Schema[] => {
  const parts = new Set<Schema>();
  const pending = [schema];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (parts.has(part)) continue;
    parts.add(part);
    if (part.allOf) pending.push(...part.allOf.toReversed());
    if (part.link) pending.push(part.link());
  }
  return [...parts];
});

/** The values that `parts` give for a keyword. */
export function gather<K extends keyof Schema>(parts: readonly Schema[], keyword: K): NonNullable<Schema[K]>[] {
  const values: NonNullable<Schema[K]>[] = [];
  for (const part of parts) {
    const value = part[keyword];
    if (value !== undefined) values.push(value);
  }
  return values;
}

/** Decides as the validator would, without the cost of compiling `schema`. */
export function acceptsNull(schema: Schema, verdicts = new Map<Schema, boolean>()): boolean {
  if (schema.orNull) return true;
  if (schema.type?.includes('null') === false || schema.enum?.includes(null) === false) return false;
  const known = verdicts.get(schema);
  if (known !== undefined) return known;
  // A schema that includes itself adds nothing the second time.
  verdicts.set(schema, true);
  const passes = (part: Schema | undefined): boolean => !part || acceptsNull(part, verdicts);
  const verdict =
    passes(schema.link?.()) &&
    (schema.allOf?.every(passes) ?? true) &&
    (schema.anyOf?.some(passes) ?? true) &&
    (!schema.oneOf || schema.oneOf.filter(passes).length === 1) &&
    (schema.tagged?.branches.some((branch) => passes(branch.schema)) ?? true) &&
    (!schema.not || !passes(schema.not)) &&
    (!schema.if || passes(passes(schema.if) ? schema.then : schema.else));
  verdicts.set(schema, verdict);
  return verdict;
}
