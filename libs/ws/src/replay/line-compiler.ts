import {
  compileRegex,
  type Condition,
  counted,
  InputError,
  type Json,
  jsonEquals,
  type Mask,
  type Report,
  type SafeRegex,
  type Site,
  type TemplateEngine,
  textOf,
  type TextTemplate,
  tryParseJson,
} from '@mockforge/core';
import type { Cause, Closing } from '../conversation.js';
import { decodeBase64, type Frame, type Message } from '../messages/frame.js';
import { jsonPathTest, MessageMatcher } from '../messages/message-matcher.js';
import { compileBinary, compileOutgoing, type Outgoing, render } from '../messages/outgoing.js';
import type { PlacedLine } from './read-lines.js';

/** What a script does next. Its parts happen in this order. */
export interface Step {
  readonly cause: Cause;
  /** After the step before, at speed 1. */
  readonly delayMs: number;
  readonly awaited?: MessageMatcher | undefined;
  /** False skips the rest. */
  readonly condition?: Condition | undefined;
  readonly state?: TextTemplate | undefined;
  readonly outgoing?: Outgoing | undefined;
  readonly closing?: Closing | undefined;
}

const DAY_MS = 24 * 3_600_000;

const isJsonPath = (pattern: string): boolean => /^\$[.[]/.test(pattern);

function structureIn(text: string): Json | undefined {
  return /^\s*[{[]/.test(text) ? tryParseJson(text) : undefined;
}

/** JSON is compared by value, as a client may order and space it otherwise. */
function isSame({ data, binary }: Frame, message: Message, mask: Mask | undefined): boolean {
  if (binary) return message.data.equals(data as Buffer);
  // A recording holds a secret only masked.
  if (message.text === data || mask?.(message.text) === data) return true;
  const structure = structureIn(data as string);
  return structure !== undefined && jsonEquals(structure, message.body.value);
}

/** Turns the lines of one script into steps. Faults go to `report`. */
export class LineCompiler {
  readonly #regexes = new Map<string, SafeRegex>();

  constructor(
    private readonly templates: TemplateEngine,
    private readonly site: Omit<Site, 'place'>,
    private readonly report: Report,
  ) {}

  compile(placed: PlacedLine, delayMs: number): Step[] {
    const { line, number } = placed;
    const { dir, state: written, code, reason = '' } = line;
    const waits = dir === 'in' || line.waitFor !== undefined;
    const closes = line.close === true || (line.error === true && code !== undefined);
    this.#check(placed, waits, closes);
    if (delayMs > DAY_MS)
      this.report.warn({
        place: placed.place('ts'),
        message: `This line plays only after ${counted(Math.round(delayMs / DAY_MS), 'day')}.`,
        fix: 'Write ts in milliseconds: since the connection opened, or on every line since 1970.',
      });
    const cause: Cause = { stage: 'replay', reason: `line ${number}`, error: line.error };
    const state =
      written === undefined
        ? undefined
        : this.#at(placed, 'state', (site) => this.templates.text(written, site, 'none'));
    const outgoing = dir === 'in' ? undefined : this.#message(placed);
    const closing = closes ? { code: code ?? 1000, reason } : undefined;
    if (!waits) return [{ cause, delayMs, condition: this.#condition(placed, 'condition'), state, outgoing, closing }];
    const awaited = this.#awaited(placed);
    if (dir !== 'out') return [{ cause, delayMs, awaited, state, outgoing, closing }];
    return [
      { cause, delayMs, state, outgoing },
      { cause, delayMs: 0, awaited, closing },
    ];
  }

  #check({ line, place }: PlacedLine, waits: boolean, closes: boolean): void {
    const { report } = this;
    if (line.filter !== undefined && !waits)
      report.error({
        place: place('filter'),
        message: 'This line waits for nothing, so it has nothing to filter.',
        fix: 'Add waitFor, set dir to "in", or use condition.',
      });
    const unused = closes ? undefined : (['code', 'reason'] as const).find((key) => line[key] !== undefined);
    if (unused)
      report.warn({
        place: place(unused),
        message: `This line does not close, so ${unused} is not used.`,
        fix: 'Add "close":true.',
      });
    if (
      (line.text ?? line.state ?? line.subprotocol) === undefined &&
      !waits &&
      !closes &&
      (line.dir !== undefined || line.ts === undefined)
    )
      report.error({
        place: place(),
        message: 'text is missing.',
        fix: 'Give the message to send; a line with ts alone is a pause.',
      });
  }

  #message(placed: PlacedLine): Outgoing | undefined {
    const { text, binary = false, literal } = placed.line;
    if (text === undefined || text === null) return undefined;
    return this.#at(placed, 'text', (site): Outgoing => {
      if (literal) return { data: binary ? decodeBase64(textOf(text)) : textOf(text), binary };
      return binary ? compileBinary(textOf(text), this.templates, site) : compileOutgoing(text, this.templates, site);
    });
  }

  #awaited(placed: PlacedLine): MessageMatcher {
    const { dir, waitFor } = placed.line;
    const matcher = new MessageMatcher();
    if (dir === 'in') this.#addExpected(matcher, placed);
    if (waitFor !== undefined) {
      this.#at(placed, 'waitFor', () =>
        isJsonPath(waitFor) ? matcher.add(jsonPathTest(waitFor)) : matcher.addRegex(this.#regex(waitFor)),
      );
    }
    for (const condition of [this.#condition(placed, 'filter'), this.#condition(placed, 'condition')])
      if (condition) matcher.addCondition(condition);
    return matcher;
  }

  /** An `in` line's text is often a message copied from a log, and must match that message whatever it holds. */
  #addExpected(matcher: MessageMatcher, placed: PlacedLine): void {
    const { text, literal, binary } = placed.line;
    const expected = this.#message(placed);
    if (!expected) return;
    const isPattern =
      typeof text === 'string' &&
      typeof expected !== 'function' &&
      !literal &&
      !binary &&
      structureIn(text) === undefined;
    if (isPattern && isJsonPath(text)) return this.#at(placed, 'text', () => matcher.add(jsonPathTest(text)));
    const regex = isPattern ? this.#regexIfValid(text, placed) : undefined;
    matcher.regex = regex;
    matcher.add(
      (message, connection) =>
        isSame(
          render(expected, () => matcher.scopeOf(message, connection)),
          message,
          connection.workspace.secrets.mask,
        ) || regex?.test(message.text) === true,
    );
  }

  #regexIfValid(source: string, { place }: PlacedLine): SafeRegex | undefined {
    try {
      return this.#regex(source);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const message = `This is no valid pattern, so only the very same text matches it. ${error.faults[0]?.message ?? ''}`;
      this.report.warn({ place: place('text'), message, fix: 'Add "literal":true if that is meant.' });
      return undefined;
    }
  }

  #regex(source: string): SafeRegex {
    const regex = this.#regexes.get(source) ?? compileRegex(source);
    this.#regexes.set(source, regex);
    return regex;
  }

  #condition(placed: PlacedLine, key: 'filter' | 'condition'): Condition | undefined {
    const source = placed.line[key];
    return source === undefined ? undefined : this.#at(placed, key, (site) => this.templates.condition(source, site));
  }

  #at<T>({ place }: PlacedLine, key: string, compile: (site: Site) => T): T | undefined {
    try {
      return compile({ ...this.site, place: () => place(key) });
    } catch (error) {
      this.report.absorb(error, place(key));
      return undefined;
    }
  }
}
