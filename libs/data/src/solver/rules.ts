import { isObject, type Json, member, type Schema, type SchemaValidator } from '@mockforge/core';
import { escapesFrom, without } from './escapes.js';
import { lazy, perObject } from './lazy.js';
import { allowsKind, kindOf, partsOf } from './parts.js';

/** A demand that construction does not meet by itself, so that each value is checked against it. */
export interface Rule {
  holds(value: NonNullable<Json>, validator: SchemaValidator): boolean;
  /** Further schemas, any one of which should make the rule hold; the closest to `value` first. */
  repairs(value: NonNullable<Json>, validator: SchemaValidator): readonly Schema[];
}

/** Sees the commonest differences between branches, which saves compiling most of them. */
function plainlyFails(schema: Schema, value: Json | undefined, levels: number): boolean {
  if (value === null || value === undefined) return false;
  return partsOf(schema).some(({ type, enum: listed, required = [], properties = {} }) => {
    if (!allowsKind(type, kindOf(value))) return true;
    if (typeof value === 'string') return listed?.includes(value) === false;
    if (!isObject(value)) return false;
    if (required.some((name) => !Object.hasOwn(value, name))) return true;
    return (
      levels > 0 &&
      Object.entries(properties).some(([name, child]) => plainlyFails(child, member(value, name), levels - 1))
    );
  });
}

function passes(schema: Schema, value: Json, validator: SchemaValidator): boolean {
  return !plainlyFails(schema, value, 1) && validator.accepts(schema, value);
}

function exclusion(schema: Schema): Rule {
  return { holds: (value, validator) => !passes(schema, value, validator), repairs: () => escapesFrom(schema) };
}

function condition(test: Schema, then: Schema = {}, otherwise: Schema = {}): Rule {
  const met: Schema = { allOf: [test, then] };
  const unmet: Schema = { not: test, allOf: [otherwise] };
  return {
    holds: (value, validator) => passes(passes(test, value, validator) ? then : otherwise, value, validator),
    repairs: (value, validator) => (passes(test, value, validator) ? [met, unmet] : [unmet, met]),
  };
}

function dependency(name: string, demand: Schema, isMet: Rule['holds']): Rule {
  const repairs = [{ required: [name], allOf: [demand] }, without(name)];
  return {
    holds: (value, validator) => !isObject(value) || !Object.hasOwn(value, name) || isMet(value, validator),
    repairs: () => repairs,
  };
}

/** The subschemas of `schema` that evaluate members for some values only. */
export function conditionalPartsOf(schema: Schema): Schema[] {
  return partsOf(schema).flatMap((part) => [
    ...(part.if ? [{ allOf: [part.if, part.then ?? {}] }, { not: part.if, allOf: [part.else ?? {}] }] : []),
    ...Object.entries(part.dependentSchemas ?? {}).map(([name, each]) => ({ required: [name], allOf: [each] })),
    ...(part.anyOf ?? []).map((branch) => ({ allOf: [branch] })),
  ]);
}

/** Which members count as evaluated depends on the value, so only the validator can tell. */
function evaluation(schema: Schema): Rule {
  return {
    holds: (value, validator) => typeof value !== 'object' || validator.accepts(schema, value),
    repairs: lazy(() => conditionalPartsOf(schema)),
  };
}

export const rulesOf = perObject((schema: Schema): readonly Rule[] => {
  const rules: Rule[] = [];
  if (schema.not) rules.push(exclusion(schema.not));
  if (schema.if) rules.push(condition(schema.if, schema.then, schema.else));
  for (const [name, required] of Object.entries(schema.dependentRequired ?? {}))
    rules.push(
      dependency(name, { required }, (value) => required.every((each) => Object.hasOwn(value as object, each))),
    );
  for (const [name, demand] of Object.entries(schema.dependentSchemas ?? {}))
    rules.push(dependency(name, demand, (value, validator) => passes(demand, value, validator)));
  if (schema.unevaluatedProperties !== undefined || schema.unevaluatedItems !== undefined)
    rules.push(evaluation(schema));
  return rules;
});
