import {
  type AnswerStore,
  type Config,
  type Environment,
  parseJson,
  type JsonObject,
  type RecordingStore,
} from '@mockforge/core';
import type { ApiDocument } from '@mockforge/openapi';
import type { OutboundClient } from '@mockforge/outbound';
import { digestOf } from '../compose/digest.js';
import { Models } from '../providers/models.js';
import { type Completion, ModelFailure } from '../providers/provider.js';
import { embeddingTargetOf, llmTargetOf } from '../providers/targets.js';
import { Embedder } from '../retrieval/embedder.js';
import { Library } from '../retrieval/library.js';
import type { Passage } from '../retrieval/passage.js';
import { type Nearness, rank, type Search } from '../retrieval/ranking.js';
import { type Asker, type Desk, orWarn, ownersFor, type Prompt } from './desk.js';

/** What a desk works with. What can change at a reload is asked for each time. */
export interface DeskParts {
  readonly outbound: OutboundClient;
  readonly answers: AnswerStore;
  /** Where replicas find answers without asking. */
  readonly mirror?: AnswerStore | undefined;
  readonly recordings: RecordingStore | undefined;
  readonly env: Environment;
  config(): Config;
  documents(): readonly Passage[];
  specsOf(workspace: string): readonly ApiDocument[];
  secretKeyOf(workspace: string): string | undefined;
  /** Those whose answers are still of use. Unset, all. */
  owners?(): string[];
}

export class LocalDesk implements Desk {
  readonly #models: Models;
  readonly #embedder: Embedder;
  readonly #library: Library;
  readonly #underWay = new Map<string, Promise<Completion>>();
  #retained: readonly string[] | undefined;

  constructor(private readonly parts: DeskParts) {
    this.#models = new Models(parts.outbound, () => parts.config().llm);
    this.#embedder = new Embedder(this.#models, parts.answers, () => this.#maxBytes);
    this.#library = new Library(parts.recordings);
  }

  async retrieve({ workspace }: Asker, search: Search): Promise<{ passages: Passage[]; warnings: string[] }> {
    const { parts } = this;
    const [config, warnings] = [parts.config(), [] as string[]];
    const shelves = [
      await this.#library.ofDocuments(parts.documents()),
      ...(await this.#library
        .ofRecordings(workspace, config)
        .catch(orWarn(warnings, 'The recordings are left out.', []))),
      ...(await Promise.all(parts.specsOf(workspace).map((spec) => this.#library.ofApi(spec)))),
    ];
    const target = embeddingTargetOf(config, parts.env, parts.secretKeyOf(workspace));
    const nearness: Nearness | undefined =
      target &&
      ((text, all) =>
        this.#embedder.nearness(target, text, all).catch(orWarn(warnings, 'Retrieval went by words alone.', [])));
    return { passages: await rank(shelves, search, nearness), warnings };
  }

  /** Equal questions that come together, from any replica, share one call. */
  async complete({ workspace, owner }: Asker, prompt: Prompt): Promise<Completion> {
    const config = this.parts.config();
    const target = llmTargetOf(config, this.parts.env, this.parts.secretKeyOf(workspace));
    if (!target) throw new ModelFailure('No model is configured.');
    const key = digestOf(owner, prompt);
    const question = { ...prompt, schema: parseJson(prompt.schema) as JsonObject, maxTokens: config.llm.max_tokens };
    const completion =
      this.#underWay.get(key) ?? this.#models.complete(target, question).finally(() => this.#underWay.delete(key));
    this.#underWay.set(key, completion);
    return completion;
  }

  async recall(asker: Asker, key: string): Promise<{ text?: string }> {
    for (const owner of ownersFor(asker)) {
      const [text] = await this.parts.answers.read(owner, [key]);
      if (text !== undefined) return this.#mirrored(owner, key, text);
    }
    return {};
  }

  async remember({ owner }: Asker, { key, text }: { key: string; text: string }): Promise<{ text: string }> {
    const { answers } = this.parts;
    await this.#dropOrphans();
    await answers.add(owner, [[key, text]], this.#maxBytes);
    const [kept = text] = await answers.read(owner, [key]);
    return this.#mirrored(owner, key, kept);
  }

  /** Deletes the asker's own answers. The mirror comes last, as a recall would fill it again from the store. */
  async forget({ owner }: Asker): Promise<void> {
    const others = (): string[] => this.parts.owners?.().filter((each) => each !== owner) ?? [];
    await this.parts.answers.retain(others());
    await this.parts.mirror?.retain(others());
  }

  async close(): Promise<void> {
    this.#models.close();
    await Promise.all([this.parts.answers.close(), this.parts.recordings?.close()]);
  }

  get #maxBytes(): number {
    return this.parts.config().llm.max_cache_bytes;
  }

  /** Without the copy, a replica asks again. */
  async #mirrored(owner: string, key: string, text: string): Promise<{ text: string }> {
    await this.parts.mirror?.add(owner, [[key, text]], this.#maxBytes).catch(orWarn([], '', undefined));
    return { text };
  }

  /** The answers of deleted workspaces go when the next answer comes. */
  async #dropOrphans(): Promise<void> {
    const owners = this.parts.owners?.();
    const living = new Set(owners);
    if (owners && !this.#retained?.every((owner) => living.has(owner))) {
      await this.parts.answers.retain(owners);
      await this.parts.mirror?.retain(owners).catch(orWarn([], '', 0));
    }
    this.#retained = owners;
  }
}
