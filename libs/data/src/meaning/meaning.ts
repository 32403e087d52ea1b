import type { SchemaType } from '@mockforge/core';
import { date, dateTime, instantMs, type Moment, momentOf, unixSeconds } from './moments.js';
import { between, COUNT, LISTED, type Measure, MEASURES, TALLIES, type Tally, TRUTHS } from './number-guesses.js';
import { IDENTIFIERS, PERSONAL_TEXTS, TEXTS } from './text-guesses.js';
import { NAMES, noun, recordName, type Writer } from './things.js';
import { isWrapper, type Topic, topicOf } from './topics.js';
import { fold, singularOf, wordsOf } from './words.js';

const FLAG_PREFIX = /^(is|has|can|should|allow|allows|enable|use)$/;
const FLAG_SUFFIX = /^(enabled|disabled|active|verified|required|visible|public|private|flag)$/;
const TIME_SUFFIX = /^(at|on|time|timestamp|datetime|ts|date|since|until)$/;
const TIME_WORD = /^(created|updated|modified|expires|expiry|expiration|deadline|start|end|reset|lastmodified)$/;
const DAY_WORD = /^(date|birthday|birthdate|dob|birth)$/;
const TIME_QUALIFIER = /^(utc|gmt|iso|unix|epoch|ms|millis)$/;
/** A `time` after one of these is a length of time. */
const SPAN_WORD = /^(response|processing|elapsed|execution|total|wait|load|cook|prep|lead|up|run)$/;

const PAGE_TURN =
  /^(odata)?(next|prev|previous|continuation)(page)?(token|cursor|marker|key|offset|url|uri|link|href)?$/;
const RANGE_END = /^(from|to|min|max|before|after)$/;

/** The words that say what kind of value it is: `place` in `placeOfBirth`, `year` in `yearFrom`. */
function headOf(words: readonly string[]): readonly string[] {
  if (words.indexOf('of') > 0) return words.slice(0, words.indexOf('of'));
  return words.length > 1 && RANGE_END.test(words.at(-1) ?? '') ? words.slice(0, -1) : words;
}

const foreignId = between(1, 1000);

/** What a name suggests about its value. It only guesses: the solver keeps a guess when the schema allows it. */
export class Meaning {
  /** The name without case and separators. */
  readonly key: string;
  /** The type to use when the schema names none. */
  readonly type: Exclude<SchemaType, 'null'> | undefined;
  readonly text: Writer | undefined;
  readonly number: Measure | undefined;
  readonly truth: boolean | undefined;
  readonly tally: Tally | undefined;
  /** Whether, beside a list, the value leads to another page of it. */
  readonly turnsPage: boolean;
  readonly moment: Moment | undefined;
  readonly topic: Topic | undefined;
  /** Whether the name, like `data`, leaves the topic to what is around it. */
  readonly wraps: boolean;
  /** Whether the value tells records apart, as an id does. */
  readonly identifies: boolean;
  /** Whether records in a list should each have their own value. */
  readonly varies: boolean;
  readonly #words: readonly string[];
  #item: Meaning | undefined;

  constructor(name: string) {
    const words = (this.#words = wordsOf(name));
    const head = headOf(words);
    const last = head.at(-1) ?? '';
    const endings = [fold(name), head.slice(-3).join(''), head.slice(-2).join(''), last];
    const ending = [...endings, ...endings.map(singularOf)].find(isKnown) ?? '';
    this.key = fold(name);
    this.topic = topicOf(words);
    this.wraps = words.every(isWrapper);
    this.moment = momentOf(words);
    this.truth = TRUTHS.get(this.key);
    const whole = words.filter((word) => word !== 'x').join('');
    const totals = words[0] === 'total' && words.length === 2 && singularOf(last) !== last;
    this.tally = TALLIES.get(whole) ?? (totals ? LISTED : undefined);
    this.turnsPage = PAGE_TURN.test(this.key);
    const timed = timeGuesses(last === 'day' ? words : head, this.moment);
    const counts = totals || (/^(num|numberof)/.test(whole) && /^num(ber)?$/.test(words[0] ?? ''));
    this.identifies = IDENTIFIERS.has(ending);
    this.varies = PERSONAL_TEXTS.has(ending) || (MEASURES.has(ending) && !TEXTS.has(ending));
    this.number = timed?.number ?? (counts ? COUNT : measureOf(ending, this.key));
    const text = timed?.text ?? writerOf(ending, head);
    const { number } = this;
    this.text = text ?? (number && ending !== 'value' ? (scene) => String(number(scene)) : undefined);
    if (this.truth !== undefined || FLAG_PREFIX.test(words[0] ?? '') || FLAG_SUFFIX.test(last)) this.type = 'boolean';
    else if (singularOf(last) !== last && !endings.includes(ending) && !counts) this.type = 'array';
    else if (text) this.type = 'string';
    else if (this.text) this.type = 'number';
    else this.type = /^(metadata|meta|config|data|context)$/.test(last) ? 'object' : undefined;
  }

  /** The meaning of one item of a list with this name. */
  get item(): Meaning {
    const words = this.#words.at(-1) === 'list' && this.#words.length > 1 ? this.#words.slice(0, -1) : this.#words;
    return (this.#item ??= new Meaning([...words.slice(0, -1), singularOf(words.at(-1) ?? '')].join(' ')));
  }
}

function isKnown(ending: string): boolean {
  return [IDENTIFIERS, PERSONAL_TEXTS, TEXTS, MEASURES].some((table) => table.has(ending));
}

function measureOf(ending: string, key: string): Measure | undefined {
  if (key === 'id') return (scene) => scene.serial;
  return IDENTIFIERS.has(ending) ? foreignId : MEASURES.get(ending);
}

function writerOf(ending: string, words: readonly string[]): Writer | undefined {
  if (ending !== 'name' || words.length === 1)
    return IDENTIFIERS.get(ending) ?? PERSONAL_TEXTS.get(ending) ?? TEXTS.get(ending);
  const topic = topicOf(words.slice(0, -1));
  return topic ? NAMES[topic] : recordName;
}

function timeGuesses(
  all: readonly string[],
  moment: Moment | undefined,
): { text: Writer; number: Measure } | undefined {
  const words = all.length > 1 && TIME_QUALIFIER.test(all.at(-1) ?? '') ? all.slice(0, -1) : all;
  const last = words.at(-1) ?? '';
  if (last === 'time' && SPAN_WORD.test(words.at(-2) ?? '')) return undefined;
  const whole = words.join('');
  const isDay = DAY_WORD.test(last) || (words[0] === 'date' && moment !== undefined);
  const isInstant = TIME_SUFFIX.test(last) || TIME_WORD.test(last) || /^last(login|seen|used|update)$/.test(whole);
  if (!isDay && !isInstant && !/^(created|updated|modified|expires)(at|on)$/.test(whole)) return undefined;
  const count = /^(ms|millis)$/.test(all.at(-1) ?? '') ? instantMs : unixSeconds;
  return { text: (scene) => (isDay ? date : dateTime)(scene, moment), number: (scene) => count(scene, moment) };
}

/** The meaning of an invented property name. */
export const MAP_KEY: Meaning = Object.assign(new Meaning(''), { text: noun });
