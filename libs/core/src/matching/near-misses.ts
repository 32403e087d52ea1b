import { distance } from 'fastest-levenshtein';
import { decodePercent, type MockRequest } from '../messages/index.js';
import { captureSegment, type PathPattern, type Segment } from './path-pattern.js';
import { type Difference, shorten } from './value-matcher.js';

const SHOWN = 3;
const MAX_COMPARED_LENGTH = 64;
/** A path further than this from the request's is no near miss. */
const MAX_PATH_DISTANCE = 1.6;
const WEIGHTS: Readonly<Record<Difference['in'], number>> = {
  method: 0.6,
  path: 0,
  query: 0.3,
  header: 0.3,
  body: 0.3,
  condition: 0.3,
  times: 0.1,
};

function segmentDistance(segment: Segment, raw: string): number {
  if (segment.kind !== 'literal') return segment.kind === 'rest' || captureSegment(raw, segment.literals) ? 0 : 1;
  const [expected, actual] = [segment.text, decodePercent(raw)];
  if (expected === actual) return 0;
  const [a = '', b = ''] = [expected, actual].map((text) => text.slice(0, MAX_COMPARED_LENGTH).toLowerCase());
  const share = distance(a, b) / Math.max(a.length, b.length);
  return share > 0.5 ? 1.5 : 0.3 + share;
}

/** An edit distance over segments, in which a misspelt one costs less than a different or a missing one. */
function pathDistance({ segments }: PathPattern, path: readonly string[]): number {
  const raw = segments.at(-1)?.kind === 'rest' ? path.slice(0, segments.length) : path;
  if (Math.abs(raw.length - segments.length) > MAX_PATH_DISTANCE) return Infinity;
  let row = [0, ...raw.map((_, index) => index + 1)];
  for (const segment of segments) {
    const above = row;
    row = [(above[0] as number) + 1];
    raw.forEach((text, index) => {
      const changed = (above[index] as number) + segmentDistance(segment, text);
      row.push(Math.min(changed, (above[index + 1] as number) + 1, (row[index] as number) + 1));
    });
  }
  return row.at(-1) as number;
}

/** Keeps the few candidates that come nearest, out of any number that are offered. */
export class NearMisses<T> {
  #kept: { subject: T; distance: number; differences: Difference[] }[] = [];

  /** `otherDifferences` is called only for a candidate whose path is near enough to be kept. */
  offer(
    subject: T,
    pattern: PathPattern | undefined,
    request: MockRequest,
    otherDifferences: () => Difference[],
  ): void {
    const fromPath = pattern ? pathDistance(pattern, request.segments) : 0;
    // A path of one segment that shares nothing with the request's is not near it, though only one edit away.
    const limit = Math.min(MAX_PATH_DISTANCE, 0.2 + Math.max(pattern?.segments.length ?? 0, request.segments.length));
    if (fromPath > limit || fromPath >= (this.#kept[SHOWN - 1]?.distance ?? Infinity)) return;
    const differences = otherDifferences();
    if (pattern && fromPath > 0)
      differences.unshift({ in: 'path', expected: pattern.source, actual: shorten(request.path) });
    const total = differences.reduce((sum, difference) => sum + WEIGHTS[difference.in], fromPath);
    this.#kept = [...this.#kept, { subject, distance: total, differences }]
      .sort((a, b) => a.distance - b.distance)
      // An operation is offered once for each of its base paths.
      .filter((each, index, all) => all.findIndex((other) => other.subject === each.subject) === index)
      .slice(0, SHOWN);
  }

  get nearest(): (T & { differences: Difference[] })[] {
    return this.#kept.map(({ subject, differences }) => ({ ...subject, differences }));
  }
}
