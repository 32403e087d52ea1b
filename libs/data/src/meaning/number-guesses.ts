import { ageInYears } from './moments.js';
import type { Scene } from './scene.js';
import { byWord } from './words.js';

export type Measure = (scene: Scene) => number;
/** A figure that follows from the length of an envelope's list, and from the length that the request asked for. */
export type Tally = (listed: number, asked: number | undefined) => number;

export function between(min: number, max: number, decimals = 0): Measure {
  const scale = 10 ** decimals;
  return ({ random }) => random.int(min * scale, max * scale) / scale;
}

const among =
  (...values: number[]): Measure =>
  ({ random }) =>
    random.pick(values);

const yearOf = ({ request }: Scene): number => new Date(request.referenceMs).getUTCFullYear();

export const COUNT = between(1, 100);

/** Keys are single words, or two words run together. */
export const MEASURES = byWord<Measure>({
  age: (scene) => Math.floor(ageInYears(scene)),
  'price cost amount subtotal total balance value': between(5, 500, 2),
  'fee tax discount tip': between(1, 30, 2),
  'salary revenue budget income': between(30_000, 150_000),
  'count number num stock remaining': COUNT,
  'quantity qty replicas retries attempts priority level rank position index revision version': between(1, 5),
  'latitude lat': between(-60, 70, 5),
  'longitude lng lon long': between(-180, 180, 5),
  year: (scene) => yearOf(scene) - scene.random.int(0, 15),
  'expyear expiryyear expirationyear': (scene) => yearOf(scene) + scene.random.int(1, 5),
  month: between(1, 12),
  'day days': between(1, 28),
  'hour hours': between(1, 23),
  'minute minutes second': between(1, 59),
  'seconds duration timeout interval delay retryafter': among(5, 15, 30, 60, 120, 300),
  'ttl expiresin': among(900, 3600, 86_400),
  'ms millis milliseconds latency': between(10, 2000),
  port: among(80, 443, 3000, 5432, 8080, 8443),
  'percent percentage pct progress score humidity': between(0, 100, 1),
  'ratio rate probability confidence factor': between(0, 1, 2),
  'rating stars': between(1, 5, 1),
  'width height': among(120, 240, 480, 640, 800, 1024),
  'weight distance speed': between(1, 100, 1),
  'temperature temp': between(-5, 35, 1),
  'size bytes length filesize': between(1024, 500_000),
  'page pagenumber currentpage': () => 1,
  'offset skip': () => 0,
  'limit perpage pagesize': among(20, 25, 50, 100),
  'statuscode httpstatus': () => 200,
  'zip zipcode postcode postalcode': between(10_000, 99_999),
});

export const LISTED: Tally = (listed) => listed;

/** The list is all that there is, so that a client that pages through it comes to an end. */
export const TALLIES = byWord<Tally>({
  'total count totalcount totalsize itemcount resultcount recordcount numberofelements numfound': LISTED,
  'limit perpage pagesize size maxresults': (listed, asked) => Math.max(listed, asked ?? 20),
  'totalpages pagecount pages lastpage': () => 1,
});

export const TRUTHS = byWord<boolean>({
  'success successful ok succeeded': true,
  'first last firstpage lastpage isfirst islast isfirstpage islastpage': true,
  'more moreresults hasmoreresults hasprev hasprevpage truncated istruncated empty': false,
  'hasmore hasnext hasnextpage hasprevious haspreviouspage error haserror deleted isdeleted': false,
});
