import type { Schema } from '@mockforge/core';
import { perObject } from './lazy.js';
import { allowsKind, gather, type Kind, kindOf, KINDS, NOTHING, partsOf } from './parts.js';

const COUNT_KEYWORDS = [
  ['string', 'minLength', 'maxLength'],
  ['array', 'minItems', 'maxItems'],
  ['object', 'minProperties', 'maxProperties'],
] as const;

const OPPOSITE_BOUNDS = [
  ['minimum', 'exclusiveMaximum'],
  ['maximum', 'exclusiveMinimum'],
  ['exclusiveMinimum', 'maximum'],
  ['exclusiveMaximum', 'minimum'],
] as const;

/** A name for a property that is there only to tell one branch from another. */
const SPARE_NAME = 'extra';

export const without = (name: string): Schema => ({ type: ['object'], properties: { [name]: NOTHING } });

const withProperty = (name: string, schema: Schema): Schema => ({
  type: ['object'],
  required: [name],
  properties: { [name]: schema },
});

function otherKinds(isTaken: (kind: Kind) => boolean): Schema[] {
  const type = KINDS.filter((kind) => !isTaken(kind));
  return type.length > 0 ? [{ type }] : [];
}

function* scalarEscapes(part: Schema): Generator<Schema> {
  for (const [bound, opposite] of OPPOSITE_BOUNDS)
    if (part[bound] !== undefined) yield { type: ['number'], [opposite]: part[bound] };
  for (const [kind, least, most] of COUNT_KEYWORDS) {
    if (part[least]) yield { type: [kind], [most]: part[least] - 1 };
    if (part[most] !== undefined) yield { type: [kind], [least]: part[most] + 1 };
  }
}

function* memberEscapes(part: Schema): Generator<Schema> {
  const properties = Object.entries(part.properties ?? {});
  // A value that merely differs from an enum looks more natural than one of the wrong type.
  const listed = properties.filter(([, schema]) => gather(partsOf(schema), 'enum').length > 0);
  for (const [name, schema] of new Set([...listed, ...properties])) yield withProperty(name, { not: schema });
  const others = part.additionalProperties ?? part.unevaluatedProperties;
  if (others !== undefined) yield withProperty(SPARE_NAME, others ? { not: others } : {});
  for (const [name, needed] of Object.entries(part.dependentRequired ?? {}))
    for (const other of needed) yield { ...without(other), required: [name] };
  for (const [name, schema] of Object.entries(part.dependentSchemas ?? {}))
    yield { type: ['object'], required: [name], not: schema };
  const rest = part.items ?? part.unevaluatedItems;
  if (rest) yield { type: ['array'], contains: { not: rest } };
  if (part.contains) yield { type: ['array'], items: { not: part.contains } };
  for (const [index, item] of part.prefixItems?.entries() ?? [])
    yield { type: ['array'], minItems: index + 1, prefixItems: [...Array<Schema>(index).fill({}), { not: item }] };
}

function* logicalEscapes(part: Schema): Generator<Schema> {
  if (part.not) yield { allOf: [part.not] };
  for (const branches of [part.anyOf, part.oneOf]) if (branches) yield { allOf: branches.map((not) => ({ not })) };
  for (const [index, branch] of part.oneOf?.slice(0, -1).entries() ?? [])
    yield { allOf: [branch], anyOf: part.oneOf?.slice(index + 1) };
  if (part.tagged) yield without(part.tagged.property);
  if (part.if && part.then) yield { allOf: [part.if], not: part.then };
  if (part.if && part.else) yield { allOf: [{ not: part.if }], not: part.else };
}

function* typeEscapes({ type, enum: listed }: Schema): Generator<Schema> {
  if (type) yield* otherKinds((kind) => allowsKind(type, kind));
  if (listed) yield* otherKinds((kind) => listed.some((value) => value !== null && kindOf(value) === kind));
}

/** Schemas whose values tend to fail `schema`, the least intrusive first. The result still has to be checked. */
export const escapesFrom = perObject((schema: Schema): readonly Schema[] => {
  const parts = partsOf(schema);
  const ways = [scalarEscapes, logicalEscapes, memberEscapes, typeEscapes];
  return [
    ...gather(parts, 'required').flat().map(without),
    ...ways.flatMap((way) => parts.flatMap((part) => [...way(part)])),
  ];
});
