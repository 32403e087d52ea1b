import { type AiSettings, type Json, type JsonObject, parseJson, stringifyJson, tryParseJson } from '@mockforge/core';
import { Facts } from '@mockforge/data';
import { type Asker, type Desk, orWarn } from '../desk/desk.js';
import { ModelFailure } from '../providers/provider.js';
import type { Passage } from '../retrieval/passage.js';
import { digestOf } from './digest.js';
import { type Assignment, promptFor, readAnswer, type Reading, repairOf } from './prompt.js';
import type { Subject } from './subject.js';

/** Part of each key, so that a version which stores another form does not misread this one. */
const ANSWER_FORMAT = 1;
const MAX_FAULTS_SHOWN = 3;

/** What to retrieve by. */
export interface Grounds {
  readonly words: string;
  readonly key?: string | undefined;
  readonly topK?: number | undefined;
}

export interface Composition {
  /** One for each that was asked for; undefined where the caller must generate one. */
  readonly values: readonly (Json | undefined)[];
  readonly source: 'model' | 'cache';
}

/** Gets values of one subject from the cache or the model. What goes wrong on the way joins `warnings`. */
export class Composer {
  readonly warnings: string[] = [];
  #passages: Promise<readonly Passage[]> | undefined;

  constructor(
    private readonly desk: Desk,
    private readonly asker: Asker,
    private readonly settings: AiSettings,
    private readonly subject: Subject,
    /** Undefined retrieves nothing. */
    private readonly grounds: Grounds | undefined,
  ) {}

  /** Up to `count` retrieved records, to feed generated values. */
  async facts(count: number): Promise<Facts> {
    return new Facts((await this.#retrieve(count, true)).map(({ text }) => parseJson(text) as JsonObject));
  }

  /** `identity` is whatever else tells this question from others. */
  async compose(wanted: Omit<Assignment, 'subject'>, identity?: unknown): Promise<Composition> {
    const { desk, asker, settings, subject, grounds } = this;
    const assignment = { ...wanted, subject };
    const none = Array.from<undefined>({ length: wanted.count ?? 1 });
    if (settings.model === undefined) return { values: none, source: 'model' };
    const retrieval = grounds && [grounds.words, grounds.topK ?? settings.topK, settings.documentsDigest];
    const key = digestOf(
      ANSWER_FORMAT,
      settings.model,
      subject.jsonSchema,
      wanted.instructions,
      wanted.count,
      retrieval,
      identity,
    );
    try {
      // If the cache cannot be read, no call is made: every request would be paid for.
      const known = this.#checked((await desk.recall(asker, key)).text);
      if (known) return { values: known, source: 'cache' };
      const { values, faults } = await this.#ask(assignment);
      if (faults.length > 0) {
        const shown = faults.slice(0, MAX_FAULTS_SHOWN).join('; ');
        this.warnings.push(`Generated values stand in. The answer of ${settings.model} was wrong twice: ${shown}.`);
        return { values, source: 'model' };
      }
      const kept = await desk
        .remember(asker, { key, text: stringifyJson(values) })
        .catch(orWarn(this.warnings, 'The answer is not cached.', undefined));
      return { values: this.#checked(kept?.text) ?? values, source: 'model' };
    } catch (error) {
      return { values: orWarn(this.warnings, 'Generated values stand in.', none)(error), source: 'model' };
    }
  }

  /** The schema may have changed in a part that the key leaves out. */
  #checked(text: string | undefined): Json[] | undefined {
    const values = text === undefined ? undefined : tryParseJson(text);
    return Array.isArray(values) && values.every((value) => this.subject.violations(value).length === 0)
      ? values
      : undefined;
  }

  async #ask(assignment: Assignment): Promise<Reading> {
    const { desk, asker, settings } = this;
    const passages = await (this.#passages ??= this.#retrieve(this.grounds?.topK ?? settings.topK, false));
    const prompt = promptFor(assignment, passages);
    const completion = await desk.complete(asker, prompt);
    if (completion.ending === 'refused')
      throw new ModelFailure(`${settings.model ?? ''} refused${completion.text === '' ? '.' : `: ${completion.text}`}`);
    const first = readAnswer(assignment, completion);
    if (first.faults.length === 0) return first;
    const repaired = await desk.complete(asker, repairOf(prompt, completion, first));
    const second = readAnswer(assignment, repaired);
    const passed = ({ values }: Reading): number => values.filter((value) => value !== undefined).length;
    return passed(first) > passed(second) ? first : second;
  }

  async #retrieve(count: number, recordsOnly: boolean): Promise<readonly Passage[]> {
    if (!this.grounds) return [];
    const { name: subject, fields } = this.subject;
    const search = { subject, fields, words: this.grounds.words, key: this.grounds.key, count, recordsOnly };
    const found = await this.desk
      .retrieve(this.asker, search)
      .catch(orWarn(this.warnings, 'Nothing was retrieved.', undefined));
    this.warnings.push(...(found?.warnings ?? []));
    return found?.passages ?? [];
  }
}
