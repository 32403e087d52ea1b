import type { Shape } from '@mockforge/core';
import type { Meaning } from './meaning.js';

/** In order of preference. */
const PAYLOAD_KEYS =
  'data items results records content result value values entries rows edges nodes list hits payload response embedded'.split(
    ' ',
  );
/** Names that describe an answer, not the thing that it is about. */
const ABOUT_THE_ANSWER =
  /^(meta|metadata|links?|pag(e|ing|ination).*|status.*|success|ok|code|messages?|errors?|warnings?|requestid|included)$/;

const PAGING = /^(page|pageinfo|pageable|paging|pagination)$/;

/** The one of an object's `nesting` properties that holds its data, if the object is only an envelope. */
export function payloadOf<T extends { readonly meaning: Meaning }>(
  all: readonly Meaning[],
  nesting: readonly T[],
  shapeOf: (property: T) => Shape,
): T | undefined {
  if (all.some(({ key }) => key === 'id' || key === 'name')) return undefined;
  const isContainer = (property: T): boolean =>
    ['array', 'object'].some((type) => shapeOf(property).types.some((each) => each === type));
  for (const key of PAYLOAD_KEYS) {
    const named = nesting.find((property) => property.meaning.key === key && isContainer(property));
    if (named) return named;
  }
  const candidates = nesting.filter(
    (property) => !ABOUT_THE_ANSWER.test(property.meaning.key) && isContainer(property),
  );
  const alone = all.filter(({ key, tally }) => !ABOUT_THE_ANSWER.test(key) && !tally).length === 1;
  if (alone) return candidates[0];
  const counted = all.some((each) => each.tally ?? (each.turnsPage || PAGING.test(each.key)));
  const lists = candidates.filter((property) => {
    const shape = shapeOf(property);
    return shape.allows('array') && (counted || shape.child(0).allows('object'));
  });
  return lists.length === 1 && (counted || candidates.length === 1) ? lists[0] : undefined;
}
