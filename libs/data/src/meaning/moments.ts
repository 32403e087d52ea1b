import type { Scene } from './scene.js';
import { byWord } from './words.js';

const SECOND_MS = 1000;
const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const YEAR_MS = 365.25 * DAY_MS;

/** The instants of one record, in order. */
export interface Timeline {
  readonly createdMs: number;
  readonly updatedMs: number;
  /** Stands for the birth date, so that an age can agree with it. */
  readonly lifeFraction: number;
}

export type Moment = 'created' | 'updated' | 'end' | 'future' | 'birth';

const MOMENTS = byWord<Moment>({
  'birth birthday birthdate dob born dateofbirth': 'birth',
  'expires expire expiry expiration expiresat due deadline next until renewal renews reset scheduled eta': 'future',
  'end ends ending enddate endtime to stop arrival checkout': 'end',
  'updated update modified edited changed last lastmodified completed finished ended closed resolved': 'updated',
  'deleted cancelled canceled delivered shipped paid published processed seen accessed completion': 'updated',
  'created creation start started starts begin from since departure checkin joined registered issued': 'created',
});

export function momentOf(words: readonly string[]): Moment | undefined {
  return words.map((word) => MOMENTS.get(word)).find((moment) => moment);
}

/** A lone record is seconds old; records in a list go back some weeks. */
export function drawTimeline({ random, request: { referenceMs }, inList }: Scene): Timeline {
  const ageMs = inList ? random.int(HOUR_MS, 45 * DAY_MS) : random.int(0, 2 * SECOND_MS);
  const createdMs = Math.floor(referenceMs) - ageMs;
  return { createdMs, updatedMs: createdMs + random.int(0, ageMs), lifeFraction: random.next() };
}

export function ageInYears({ timeline, topic }: Scene): number {
  const [youngest, oldest] = topic === 'pet' ? [1, 15] : [20, 70];
  // Keeps clear of a birthday, where the length of a year would matter.
  const years = youngest + timeline.lifeFraction * (oldest - youngest);
  return Math.floor(years) + 0.02 + (years % 1) * 0.96;
}

export function instantMs(scene: Scene, moment: Moment = 'created'): number {
  const { random, request, timeline } = scene;
  switch (moment) {
    case 'created':
      return timeline.createdMs;
    case 'updated':
      return timeline.updatedMs;
    case 'end':
      return timeline.updatedMs + random.int(1, 72) * HOUR_MS;
    case 'future':
      return Math.floor(request.referenceMs) + random.int(7 * DAY_MS, 90 * DAY_MS);
    case 'birth':
      return Math.floor(request.referenceMs - ageInYears(scene) * YEAR_MS);
  }
}

export const dateTime = (scene: Scene, moment?: Moment): string => new Date(instantMs(scene, moment)).toISOString();

export const date = (scene: Scene, moment?: Moment): string => dateTime(scene, moment).slice(0, 10);

export const unixSeconds = (scene: Scene, moment?: Moment): number => Math.floor(instantMs(scene, moment) / SECOND_MS);
