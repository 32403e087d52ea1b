import { type Json, type Schema, type TaggedUnion, textOf, tryParseJson } from '@mockforge/core';
import { perObject } from './lazy.js';
import { gather, partsOf } from './parts.js';

/** Comparing every branch with every other is not worth it for a preference. */
const MAX_BRANCHES_TO_COMPARE = 16;

export interface Alternative {
  readonly branch: Schema;
  /** All that taking this branch demands. A goal that includes it has decided the union. */
  readonly demand: Schema;
}

/** Allows a tag as text, and as the number or boolean that it spells. */
export function tagSchema(tags: readonly string[]): Schema {
  const typed = tags.flatMap((tag): Json[] => {
    const value = tryParseJson(tag);
    return value !== undefined && typeof value !== 'object' && value !== tag && textOf(value) === tag ? [value] : [];
  });
  return { enum: [...tags, ...typed] };
}

/** Rules `branch` out. One that extends the union's own schema is judged by what it adds, as the validator does. */
function exclusionOf(branch: Schema, holder: Schema): Schema {
  const parts = partsOf(branch);
  if (!parts.includes(holder)) return { not: branch };
  const added = parts.filter((part) => !partsOf(holder).includes(part));
  return { not: { allOf: added.map((part) => ({ ...part, link: undefined, allOf: undefined })) } };
}

function exclusiveAlternatives(branches: readonly Schema[], holder: Schema): Alternative[] {
  const exclusions = branches.map((branch) => exclusionOf(branch, holder));
  return branches.map((branch, index) => ({ branch, demand: { allOf: [branch, ...exclusions.toSpliced(index, 1)] } }));
}

/** Optional properties of `branch` without which a value fits no other branch, even for a reader that ignores tags. */
function telltalesOf(branch: Schema, { property, branches }: TaggedUnion): string[] {
  const parts = partsOf(branch);
  const declared = gather(parts, 'properties');
  if (branches.length > MAX_BRANCHES_TO_COMPARE || declared.some((each) => each[property]?.enum)) return [];
  const required = [property, ...gather(parts, 'required').flat()];
  return branches.flatMap(({ schema }) => {
    const theirs = gather(partsOf(schema), 'required').flat();
    const extra = theirs.filter((name) => !required.includes(name));
    return extra.every((name) => declared.some((each) => Object.hasOwn(each, name))) ? extra.slice(0, 1) : [];
  });
}

function taggedAlternatives(union: TaggedUnion): Alternative[] {
  return union.branches.map(({ tags, schema: branch }) => {
    let tagged: Schema | undefined;
    const link = (): Schema =>
      (tagged ??= {
        required: [union.property],
        properties: { [union.property]: tagSchema(tags) },
        hidden: telltalesOf(branch, union),
      });
    return { branch, demand: { allOf: [branch, { link }] } };
  });
}

/** The choices that `schema` itself leaves open, each as its alternatives. */
export const unionsOf = perObject((schema: Schema): (readonly Alternative[])[] =>
  [
    schema.tagged && taggedAlternatives(schema.tagged),
    schema.oneOf && exclusiveAlternatives(schema.oneOf, schema),
    schema.anyOf?.map((branch) => ({ branch, demand: { allOf: [branch] } })),
  ].filter((union) => union !== undefined),
);
