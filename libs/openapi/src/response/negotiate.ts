import { parseMediaType, rangeCloseness, toHeaderValue } from '@mockforge/core';
import type { Content } from '../model/operation.js';

export interface Offer {
  readonly content: Content;
  /** The `Content-Type` to send: no wildcards. */
  readonly type: string;
}

interface Range {
  readonly essence: string;
  readonly quality: number;
}

const ANY: readonly Range[] = [{ essence: '*/*', quality: 1 }];
const MAX_RANGES = 64;
/** What stands in for a declared wildcard, in order of preference. */
const CONCRETE_TYPES = ['application/json', 'text/plain', 'image/png', 'application/octet-stream'];
const WELL_FORMED = /^[\w.+-]+\/[\w.+-]+$/;

function parseAccept(accept: string | undefined): readonly Range[] {
  const ranges = (accept ?? '')
    .split(',', MAX_RANGES)
    .map(parseMediaType)
    .filter(({ essence }) => essence !== '');
  const quality = (text = '1'): number => (Number.isNaN(Number(text)) ? 1 : Number(text));
  return ranges.length === 0
    ? ANY
    : ranges.map(({ essence, parameters }) => ({ essence, quality: quality(parameters.get('q')) }));
}

function concreteTypesOf({ type }: Content, ranges: readonly Range[]): string[] {
  const { essence, parameters } = parseMediaType(type);
  if (WELL_FORMED.test(essence)) {
    // Bodies are always written in UTF-8.
    const foreign = !/^utf-?8$/i.test(parameters.get('charset') ?? 'utf-8');
    return [toHeaderValue(foreign ? type.replace(/charset=[^;]*/i, 'charset=utf-8') : type)];
  }
  const range = essence.includes('*') ? essence : '*/*';
  const candidates = [
    ...CONCRETE_TYPES,
    ...ranges.map((each) => each.essence).filter((each) => WELL_FORMED.test(each)),
  ];
  const fitting = candidates.filter((candidate) => rangeCloseness(range, candidate) > 0);
  // A browser asks for HTML first, which a wildcard's schema hardly ever describes.
  const plain = fitting.filter(
    (each) => !each.includes('html') && (each !== 'application/xml' || !fitting.includes('text/html')),
  );
  if (fitting.length === 0) return [range.endsWith('json') ? 'application/json' : 'application/octet-stream'];
  return plain;
}

/** The quality of the closest range (RFC 9110, section 12.5.1), then that closeness, then JSON before the rest. */
function scoreOf(type: string, ranges: readonly Range[]): number {
  const { essence, format } = parseMediaType(type);
  let [quality, closest] = [0, 0];
  for (const range of ranges) {
    // A client that asks for JSON can read `application/problem+json` and its like.
    const kindred = range.essence === 'application/json' && format === 'json' ? 0.5 : 0;
    const closeness = rangeCloseness(range.essence, essence) || kindred;
    if (closeness > closest) [quality, closest] = [range.quality, closeness];
  }
  return quality <= 0 ? 0 : quality * 100_000 + closest * 10 + Number(format === 'json');
}

/** The content that `accept` likes best; undefined when it allows none. */
export function negotiate(contents: readonly Content[], accept: string | undefined): Offer | undefined {
  const ranges = parseAccept(accept);
  let best: Offer | undefined;
  let highest = 0;
  for (const content of contents) {
    for (const type of concreteTypesOf(content, ranges)) {
      const liked = scoreOf(type, ranges);
      // Where a type is declared by name and by a wildcard too, the name applies.
      const score = liked > 0 && WELL_FORMED.test(parseMediaType(content.type).essence) ? liked + 0.5 : liked;
      if (score > highest) [best, highest] = [{ content, type }, score];
    }
  }
  return best;
}
