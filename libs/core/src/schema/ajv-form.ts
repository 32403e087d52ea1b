import type { Schema } from './schema.js';

export type AjvSchema = Record<string, unknown>;

const COPIED = [
  'type',
  'format',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'minLength',
  'maxLength',
  'pattern',
  'minContains',
  'maxContains',
  'minItems',
  'maxItems',
  'required',
  'dependentRequired',
  'minProperties',
  'maxProperties',
] as const;
const CHILDREN = [
  'items',
  'contains',
  'propertyNames',
  'additionalProperties',
  'unevaluatedItems',
  'unevaluatedProperties',
  'not',
] as const;

/** A copy with each `bigint` as the nearest number, which is all that Ajv can compare; else `value` itself. */
export function withoutBigInts(value: unknown): unknown {
  if (typeof value === 'bigint') return Math.min(Math.max(Number(value), -Number.MAX_VALUE), Number.MAX_VALUE);
  if (!holdsBigInt(value)) return value;
  if (Array.isArray(value)) return value.map(withoutBigInts);
  return Object.fromEntries(Object.entries(value as object).map(([key, child]) => [key, withoutBigInts(child)]));
}

function holdsBigInt(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint';
  for (const key in value) if (holdsBigInt((value as Record<string, unknown>)[key])) return true;
  return false;
}

function mapValues(schemas: Readonly<Record<string, Schema>>, map: (schema: Schema) => AjvSchema): AjvSchema {
  return Object.fromEntries(Object.entries(schemas).map(([key, schema]) => [key, map(schema)]));
}

/**
 * The normal form as Ajv takes it. A link becomes the keyword `link`, which compiles its target when a value first
 * reaches it. `unevaluated*` cannot see through that keyword, so beneath one the links are written out; `inlining`
 * holds those on the way down, to end a loop.
 */
export function toAjvForm(schema: Schema, inlining?: readonly Schema[]): AjvSchema {
  const seen =
    inlining ?? (schema.unevaluatedProperties === undefined && schema.unevaluatedItems === undefined ? undefined : []);
  const inPlace = (part: Schema): AjvSchema => toAjvForm(part, seen);
  // A member of a written-out link may lead back to that link, so it waits for a value to reach it.
  const child = (part: Schema): AjvSchema => (seen?.length ? { link: () => part } : toAjvForm(part));
  const form: AjvSchema = {};
  const allOf = schema.allOf?.map(inPlace) ?? [];
  for (const key of COPIED) if (schema[key] !== undefined) form[key] = schema[key];
  for (const key of CHILDREN) if (schema[key] !== undefined) form[key] = schema[key] && child(schema[key]);
  for (const key of ['if', 'then', 'else'] as const) if (schema[key]) form[key] = inPlace(schema[key]);
  for (const key of ['anyOf', 'oneOf'] as const) if (schema[key]) form[key] = schema[key].map(inPlace);
  for (const key of ['properties', 'patternProperties'] as const)
    if (schema[key]) form[key] = mapValues(schema[key], child);
  if (schema.dependentSchemas) form.dependentSchemas = mapValues(schema.dependentSchemas, inPlace);
  if (schema.prefixItems) form.prefixItems = schema.prefixItems.map(child);
  if (schema.enum) form.enum = schema.enum.map(withoutBigInts);
  if (schema.multipleOf !== undefined) form.step = schema.multipleOf;
  if (schema.uniqueItems) form.distinct = true;
  if (schema.tagged) {
    const { tagged } = schema;
    // Wrapped in a function so that Ajv does not search it for schemas.
    form.tagged = () => tagged;
    if (seen) allOf.push({ anyOf: [...tagged.branches.map((branch) => inPlace(branch.schema)), {}] });
  }
  if (schema.link && !seen) form.link = schema.link;
  else if (schema.link && seen && !seen.includes(schema.link()))
    allOf.push(toAjvForm(schema.link(), [...seen, schema.link()]));
  if (allOf.length > 0) form.allOf = allOf;
  return schema.orNull ? { if: { type: 'null' }, else: form } : form;
}
