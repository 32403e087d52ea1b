import { DEFAULT_WORKSPACE, Refusal, type Workspace } from '@mockforge/core';
import { type ChatMessage, type Completion, ModelFailure } from '../providers/provider.js';
import type { Passage } from '../retrieval/passage.js';
import type { Search } from '../retrieval/ranking.js';

/** The workspace that asks. */
export interface Asker {
  readonly workspace: string;
  /** Of its answers. It tells the workspace from a later one of the same name. */
  readonly owner: string;
}

export const DEFAULT_ASKER: Asker = { workspace: DEFAULT_WORKSPACE, owner: DEFAULT_WORKSPACE };

export const askerOf = ({ name, record }: Workspace): Asker =>
  name === DEFAULT_WORKSPACE ? DEFAULT_ASKER : { workspace: name, owner: `${name}@${record.createdAtMs}` };

/** A workspace sees the default one's answers beneath its own, so one run can fill the cache for all later tests. */
export const ownersFor = ({ owner }: Asker): string[] => [...new Set([owner, DEFAULT_WORKSPACE])];

export interface Prompt {
  readonly system: string;
  readonly messages: readonly ChatMessage[];
  /** As JSON. */
  readonly schema: string;
}

/**
 * What only the process with the config can do: it has the documents, the keys and the data directory. Questions and
 * answers are plain JSON, as they may travel through Redis. It fails with a `ModelFailure` or a `Refusal`.
 */
export interface Desk {
  retrieve(asker: Asker, search: Search): Promise<{ passages: Passage[]; warnings: string[] }>;
  complete(asker: Asker, prompt: Prompt): Promise<Completion>;
  recall(asker: Asker, key: string): Promise<{ text?: string | undefined }>;
  /** Gives the answer that the key has now, which is an earlier one if there was any. */
  remember(asker: Asker, answer: { key: string; text: string }): Promise<{ text: string }>;
}

/** Gives `fallback` for a failure that a user should hear of, and notes it. */
export const orWarn =
  <T>(warnings: string[], what: string, fallback: T) =>
  (error: unknown): T => {
    if (!(error instanceof ModelFailure || error instanceof Refusal)) throw error;
    warnings.push(`${what} ${error.message}`.trim());
    return fallback;
  };

/** One call of a `Desk`, on its way from a replica to the admin. */
export type DeskCall = {
  [Method in keyof Desk]: { readonly method: Method; readonly args: Parameters<Desk[Method]> };
}[keyof Desk];
