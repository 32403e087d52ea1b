import { TABLE_NAME } from '@mockforge/core';
import { fold } from '@mockforge/data';
import pluralize from 'pluralize';

/** `user_profiles` from `userProfiles` or `user-profiles`. */
export function snakeCase(name: string): string {
  const spaced = name
    .replace(/([A-Z]{2})s(?![a-z])/g, '$1S')
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1 $2');
  return (spaced.toLowerCase().match(/[\p{Ll}\p{Lo}\d]+/gu) ?? []).join('_');
}

const inLastWord = (name: string, inflect: (word: string) => string): string =>
  snakeCase(name).replace(/[^_]+$/, (word) => inflect(word) || word);

/** Tables and columns are named from it, so it takes a dictionary where the guesses of `libs/data` make do with a rule. */
export const singularOf = (name: string): string => inLastWord(name, (word) => pluralize.singular(word));

export const pluralOf = (name: string): string => inLastWord(name, (word) => pluralize.plural(word));

export const isPlural = (name: string): boolean => singularOf(name) !== snakeCase(name);

/** The same for `people`, `Person` and `person`. */
export const stemOf = (name: string): string => fold(singularOf(name));

/** `/vbr-api` has routes of these names. */
const RESERVED = new Set(['snapshots', 'reset']);

/** The name of an entity, and of its table. */
export function entityNameOf(written: string): string {
  const name = snakeCase(written).slice(0, 100);
  if (RESERVED.has(name)) return `${name}_entity`;
  return TABLE_NAME.test(name) ? name : `entity_${name}`;
}
