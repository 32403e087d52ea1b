import type { Schema } from '@mockforge/core';
import { ALPHANUMERIC, drawCharacters } from '../meaning/identifiers.js';
import type { Meaning } from '../meaning/meaning.js';
import { date, dateTime, unixSeconds } from '../meaning/moments.js';
import { email, phone } from '../meaning/people.js';
import type { Scene } from '../meaning/scene.js';
import { TEXTS } from '../meaning/text-guesses.js';
import { hostname, imageUrl, ipv4, ipv6, noun, path, sentence, slug, url } from '../meaning/things.js';
import { byWord, fold } from '../meaning/words.js';

export interface Format {
  /** A string that is sure to have the format. */
  write(scene: Scene, meaning: Meaning): string;
  /** The same value in another spelling, for the second and third try. */
  readonly respell?: (text: string, attempt: number) => string;
  /** A pattern whose strings mostly have the format, for a length that `write` does not reach. */
  readonly outline?: RegExp;
}

const CHECKED =
  'date time date-time iso-time iso-date-time duration uri uri-reference uri-template url email hostname ipv4 ipv6 ' +
  'regex uuid json-pointer json-pointer-uri-fragment relative-json-pointer byte';
const CHECKERS = new Map(CHECKED.split(' ').map((format): [string, Schema] => [format, { format }]));

/** A schema that checks `format` alone; undefined for a format that the validator takes on trust. */
export const checkerOf = (format: string): Schema | undefined => CHECKERS.get(format);

const withoutFraction = (text: string, attempt: number): string =>
  text.replace(/(\.\d+)?Z$/, attempt === 2 ? 'Z' : '+00:00');

const link: Format['write'] = (scene, { text }) => (text === imageUrl ? imageUrl : url)(scene);

/** Keyed without case and separators, since `dateTime` and `date_time` are common too. */
const FORMATS = byWord<Format>({
  'datetime isodatetime timestamp iso8601 rfc3339 googledatetime': {
    write: (scene, { moment }) => dateTime(scene, moment),
    respell: withoutFraction,
    outline: /^202[0-5]-0[1-9]-1\dT1\d:[0-5]\d:[0-5]\d(\.\d+)?Z$/,
  },
  'date fulldate yyyymmdd': { write: (scene, { moment }) => date(scene, moment), outline: /^20[0-2]\d-0[1-9]-[12]\d$/ },
  'time isotime': {
    write: (scene, { moment }) => `${dateTime(scene, moment).slice(11, 19)}Z`,
    respell: (text, attempt) => (attempt === 2 ? text.replace('Z', '+00:00') : text),
    outline: /^1\d:[0-5]\d:[0-5]\d(\.\d+)?Z$/,
  },
  'httpdate datetimerfc1123': { write: (scene, { moment }) => new Date(dateTime(scene, moment)).toUTCString() },
  unixtime: { write: (scene, { moment }) => String(unixSeconds(scene, moment)) },
  duration: { write: ({ random }) => `PT${random.int(1, 59)}M`, outline: /^P[1-9]\d*D$/ },
  googleduration: { write: ({ random }) => `${random.int(1, 600)}s` },
  'email idnemail': { write: email, outline: /^[a-z]+@(example\.com|[a-z]\.[a-z]{1,2})$/ },
  'uri url iri urireference irireference': {
    write: link,
    outline: /^(https:\/\/example\.com\/[a-z]*|[a-z]{1,4}:[a-z]{1,16})$/,
  },
  uritemplate: { write: (scene) => `${url(scene)}/{id}`, outline: /^[a-z]*$/ },
  'hostname idnhostname': { write: hostname, outline: /^([a-z]{1,30}\.)*[a-z]{1,6}$/ },
  'ipv4 ip ipaddress': { write: ipv4, outline: /^((1\d\d|[1-9]?\d)\.){3}(1\d\d|[1-9]?\d)$/ },
  ipv6: { write: ipv6, outline: /^(([\da-f]{1,4}:){7}[\da-f]{1,4}|([\da-f]{1,4})?::[\da-f]{0,4})$/ },
  'uuid uuid4 guid': {
    write: ({ random }) => random.uuid(),
    respell: (text, attempt) => (attempt === 2 ? text.toUpperCase() : text),
    outline: /^(urn:uuid:)?[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
  },
  regex: { write: (scene) => `^${noun(scene)}-[0-9]+$`, outline: /^[a-z]*$/ },
  jsonpointer: { write: path, outline: /^(\/[a-z]*)?$/ },
  jsonpointerurifragment: { write: (scene) => `#${path(scene)}`, outline: /^#(\/[a-z]*)?$/ },
  relativejsonpointer: { write: (scene) => `1${path(scene)}`, outline: /^\d(\/[a-z]*)?$/ },
  'byte base64': { write: (scene) => Buffer.from(slug(scene)).toString('base64'), outline: /^([A-Za-z\d]{4})*$/ },
  base64url: { write: (scene) => Buffer.from(slug(scene)).toString('base64url') },
  binary: { write: sentence },
  password: { write: ({ random }) => drawCharacters(random, ALPHANUMERIC, 14) },
  'int32 int64 uint32 uint64 integer': {
    write: (scene, { number }) => String(Math.abs(Math.round(number?.(scene) ?? scene.random.int(1, 1000)))),
  },
  'decimal double float number': {
    write: (scene, { number }) => String(number?.(scene) ?? scene.random.int(100, 99_999) / 100),
  },
  'phone tel e164': { write: phone },
  json: { write: (scene) => JSON.stringify({ [noun(scene)]: slug(scene) }) },
  slug: { write: slug },
});

/** How to write strings of a format. One such as `country-code` is read as a property's name would be. */
export function formatNamed(name: string): Format | undefined {
  const write = TEXTS.get(fold(name));
  return FORMATS.get(fold(name)) ?? (write && { write });
}
