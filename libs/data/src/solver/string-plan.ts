import { compileRegex, intendedPattern, type Json } from '@mockforge/core';
import { plainWords } from '../meaning/things.js';
import { checkerOf, type Format, formatNamed } from '../text/formats.js';
import { PatternWriter } from '../text/pattern-writer.js';
import { lazy } from './lazy.js';
import { type Place, Plan } from './plan.js';
import { LIMITS } from './run.js';
import type { TextDemands } from './text-demands.js';

const MAX_GUESSES = 3;
const MAX_DRAFTS = 200;
/** A long string counts as one node for each this many characters. */
const CHARACTERS_PER_NODE = 50;
const DRAFT_WORK = 10;
/** What a pattern that runs out of time costs the answer, so that only a few can. */
const TIMEOUT_WORK = 50_000;
const ANY_TEXT = /^.*$/u;

/** Cuts `text` at a word where it can, or lengthens it with more words. */
function resize(text: string, { minLength, maxLength }: TextDemands, place: Place): string {
  let sized = text;
  while (sized.length < minLength) sized += (text.includes(' ') ? ' ' : '') + plainWords(place.scene);
  if (sized.length <= maxLength) return sized;
  const space = sized.lastIndexOf(' ', maxLength);
  return sized.slice(0, space >= Math.max(minLength, 1) ? space : maxLength).replace(/ $/, 's');
}

/** Each way to put `match` over the start or the end of `sample`, for a pattern that pins down one end of a format. */
function overlays(match: string, sample: string): string[] {
  return Array.from({ length: sample.length + 1 }, (_, cut) => [
    match + sample.slice(cut),
    sample.slice(0, sample.length - cut) + match,
  ]).flat();
}

/** Tries what the format or the name suggests, and writes from the patterns only when that is refused. */
export class StringPlan extends Plan {
  readonly #format: Format | undefined;
  /** Whether the format is one that a value must have, not only should. */
  readonly #strict: boolean;
  readonly #writer = lazy(() => {
    const patterns = this.demands.patterns.map(({ native }) => native);
    return new PatternWriter(patterns.length > 0 ? patterns : [this.#format?.outline ?? ANY_TEXT]);
  });

  constructor(private readonly demands: TextDemands) {
    super();
    this.#format = demands.formats.map(formatNamed).find((format) => format);
    this.#strict = demands.formats.some(checkerOf);
  }

  make(place: Place): string | undefined {
    const text = this.#guess(place) ?? this.#draft(place);
    if (text !== undefined && text.length > 2 * CHARACTERS_PER_NODE)
      place.run.grow(Math.floor(text.length / CHARACTERS_PER_NODE));
    return text;
  }

  nearest(place: Place, pointer: string): Json {
    const { minLength, maxLength, patterns, formats } = this.demands;
    const demands = [
      ...(minLength > 0 ? [`minLength ${minLength}`] : []),
      ...(maxLength < Infinity ? [`maxLength ${maxLength}`] : []),
      ...formats.map((format) => `format ${format}`),
      ...patterns.map(({ source }) => `pattern ${source}`),
    ];
    const limit = `of at most ${LIMITS.characters} characters`;
    place.run.report(pointer, `must be a string with ${demands.join(' and ')}, and none ${limit} was found`);
    const intended = patterns.flatMap(({ source }) => intendedPattern(source) ?? []);
    if (intended.length === 0) return this.#sample(place);
    const writer = new PatternWriter(intended.map((source) => compileRegex(source).native));
    const longest = Math.min(maxLength, LIMITS.characters);
    if (writer.minLength > longest) return this.#sample(place);
    return writer.write({ random: place.run.random, minLength: 0, maxLength: longest, wide: false, model: undefined })
      .text;
  }

  protected canFit(): boolean {
    return this.demands.minLength <= Math.min(this.demands.maxLength, LIMITS.characters);
  }

  #sample({ scene, meaning }: Place): string {
    return this.#format ? this.#format.write(scene, meaning) : (meaning.text ?? plainWords)(scene);
  }

  #guess(place: Place): string | undefined {
    const { demands } = this;
    if (place.run.variety === 'wild' && (!this.#format || place.run.random.next() < 0.7)) return undefined;
    for (let guess = 1; guess <= MAX_GUESSES; guess++) {
      let text = this.#sample(place);
      if (guess > 1) text = this.#format?.respell?.(text, guess) ?? text;
      if (guess === MAX_GUESSES && !this.#strict) text = resize(text, demands, place);
      if (!demands.hasLength(text) || (demands.formats.length > 1 && !demands.hasFormats(text))) continue;
      const verdict = demands.hasPatterns(text);
      if (verdict) return text;
      if (verdict === undefined) break;
    }
    return undefined;
  }

  #draft(place: Place): string | undefined {
    const { demands } = this;
    const { random, variety } = place.run;
    const writer = this.#writer();
    const maxLength = Math.min(demands.maxLength, LIMITS.characters);
    if (writer.minLength > maxLength) return undefined;
    for (let draft = 0; draft < MAX_DRAFTS; draft++) {
      const sample = this.#format ? this.#sample(place) : undefined;
      const partial = sample !== undefined && draft % 16 === 2;
      const match = writer.write({
        random,
        minLength: partial ? 0 : demands.minLength,
        maxLength,
        wide: draft >= 8 ? draft % 3 > 0 : variety === 'wild' && random.next() < 0.5,
        model: draft % 2 === 0 && variety !== 'wild' ? sample : undefined,
      });
      const texts = partial ? overlays(match.text, sample) : [match.text];
      for (const text of texts.filter((each) => demands.hasLength(each) && demands.hasFormats(each))) {
        const verdict = (match.certain && !partial) || demands.hasPatterns(text);
        if (verdict) return text;
        if (verdict === undefined && !place.run.mayRetry(TIMEOUT_WORK)) return undefined;
      }
      if (!place.run.mayRetry(DRAFT_WORK + texts.length + match.steps / 10)) return undefined;
    }
    return undefined;
  }
}
