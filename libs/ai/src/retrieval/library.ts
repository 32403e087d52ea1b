import { statSync } from 'node:fs';
import path from 'node:path';
import { type Config, DEFAULT_WORKSPACE, RECORDINGS_FILE, type RecordingStore } from '@mockforge/core';
import type { ApiDocument } from '@mockforge/openapi';
import { apiPassages } from './api-passages.js';
import type { Passage } from './passage.js';
import { recordedPassages } from './recorded-passages.js';
import { Shelf } from './shelf.js';

const MAX_RECORDED_SHELVES = 32;

/** Changes whenever a recording is stored or deleted. Empty when there is no database. */
function stampOfRecordings(directory: string): string {
  const stampOf = (name: string): string => {
    const info = statSync(path.join(directory, name), { throwIfNoEntry: false });
    return info?.size ? `${info.size}@${info.mtimeMs}` : '';
  };
  return stampOf(RECORDINGS_FILE) + stampOf(`${RECORDINGS_FILE}-wal`);
}

/** Indexes each source when it is first needed, and again when it has changed. */
export class Library {
  readonly #fixed = new WeakMap<object, Promise<Shelf>>();
  readonly #recorded = new Map<string, Promise<Shelf>>();
  #stamp = '';

  constructor(private readonly recordings: RecordingStore | undefined) {}

  ofDocuments(passages: readonly Passage[]): Promise<Shelf> {
    return this.#once(passages, () => passages);
  }

  ofApi(document: ApiDocument): Promise<Shelf> {
    return this.#once(document, () => apiPassages(document));
  }

  /** A workspace's own, and then those of the default one. @throws Refusal */
  async ofRecordings(workspace: string, config: Config): Promise<Shelf[]> {
    const store = config.rag.recordings ? this.recordings : undefined;
    const stamp = store ? stampOfRecordings(config.data_dir) : '';
    if (stamp !== this.#stamp || this.#recorded.size > MAX_RECORDED_SHELVES) this.#recorded.clear();
    this.#stamp = stamp;
    if (!store || stamp === '') return [];
    return Promise.all(
      [...new Set([workspace, DEFAULT_WORKSPACE])].map((owner) => {
        const shelf =
          this.#recorded.get(owner) ??
          recordedPassages(store, owner, config.core.recorder).then((all) => Shelf.of(all));
        this.#recorded.set(owner, shelf);
        shelf.catch(() => this.#recorded.delete(owner));
        return shelf;
      }),
    );
  }

  #once(source: object, read: () => readonly Passage[]): Promise<Shelf> {
    const shelf = this.#fixed.get(source) ?? Shelf.of(read());
    this.#fixed.set(source, shelf);
    return shelf;
  }
}
