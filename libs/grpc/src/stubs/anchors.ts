import { type Anchor, isObject, isTest, type Json, member } from '@mockforge/core';
import type { GrpcExchange } from '../calls/exchange.js';

/** A value that a request must hold exactly. The stubs of a method are indexed by it. */
export interface StubAnchor {
  /** Equal for anchors that read the same place. */
  readonly place: string;
  readonly value: Json;
  readonly read: (exchange: GrpcExchange) => Json | undefined;
}

export function metadataAnchor(anchor: Anchor): StubAnchor {
  return { place: anchor.place, value: anchor.text, read: ({ request }) => anchor.read(request)[0] };
}

/** The scalars that a normalised `match` demands, outside its lists. */
export function messageAnchors(match: Json | undefined, keys: readonly string[] = []): StubAnchor[] {
  if (isObject(match) && !isTest(match))
    return Object.entries(match).flatMap(([key, inner]) => messageAnchors(inner, [...keys, key]));
  const value = isObject(match) ? match.equals : match;
  if (value === undefined || typeof value === 'object') return [];
  const read: StubAnchor['read'] = ({ message }) =>
    keys.reduce<Json | undefined>((at, key) => (isObject(at) ? member(at, key) : undefined), message);
  return [{ place: JSON.stringify(keys), value, read }];
}
