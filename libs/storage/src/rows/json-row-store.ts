import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText, displayPath, InputError, messageOf, Mutex, Refusal, replaceFile } from '@mockforge/core';
import type { DataDirectory } from '../files/data-directory.js';
import { lockDirectory } from '../sqlite/directory-lock.js';
import { Batcher } from './batcher.js';
import { readImage, writeImage } from './json-file-format.js';
import { MemoryRowStore } from './memory-row-store.js';
import { RowImage } from './row-image.js';

/** Serves rows from memory, and writes the whole file anew before it acknowledges a change. It is the file's only user. */
export class JsonRowStore extends MemoryRowStore {
  readonly #file: string;
  readonly #opening = new Mutex();
  readonly #changes = new Batcher((works: ((image: RowImage) => unknown)[]) => this.#commit(works));
  #lock: Awaited<ReturnType<typeof lockDirectory>> | undefined;
  #loaded = false;

  constructor(
    private readonly directory: DataDirectory,
    private readonly fileName: string,
  ) {
    super();
    this.#file = join(directory.path, fileName);
  }

  override async close(): Promise<void> {
    await this.#changes.drain();
    await this.#opening.run(async () => {
      await this.#lock?.destroy();
      [this.#lock, this.#loaded] = [undefined, false];
    });
  }

  protected override async look<T>(work: (image: RowImage) => T, prepares = false): Promise<T> {
    if (!this.#loaded && (prepares || existsSync(this.#file))) await this.#load();
    return work(this.image);
  }

  protected override change<T>(work: (image: RowImage) => T): Promise<T> {
    return this.#changes.add(work) as Promise<T>;
  }

  async #commit(works: ((image: RowImage) => unknown)[]): Promise<unknown[]> {
    await this.#load();
    const results = works.map((work) => work(this.image));
    try {
      await replaceFile(this.#file, writeImage(this.image));
      return results;
    } catch (error) {
      // The file is as it was, so what it says replaces what was not acknowledged.
      [this.image, this.#loaded] = [new RowImage(), false];
      throw this.#refusal(error);
    }
  }

  #load(): Promise<void> {
    return this.#opening.run(async () => {
      if (this.#loaded) return;
      try {
        this.directory.create();
        this.#lock ??= await lockDirectory(this.directory, `${this.fileName}.lock`).catch(this.#explainLock);
        const name = displayPath(this.#file);
        if (existsSync(this.#file)) this.image = readImage(decodeText(await readFile(this.#file), name), name);
        this.#loaded = true;
      } catch (error) {
        throw this.#refusal(error);
      }
    });
  }

  readonly #explainLock = (error: unknown): never => {
    if (!(error instanceof Refusal)) throw error;
    throw new Refusal(
      'unavailable',
      `Another MockForge process is using ${displayPath(this.#file)}. Stop it, or reach its rows with --admin-url.`,
    );
  };

  #refusal(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    return new Refusal(
      'unavailable',
      error instanceof InputError
        ? `${error.message} It was not changed.`
        : `Cannot use ${this.#file} (${messageOf(error)}). Check that the directory is writable and the disk has room.`,
    );
  }
}
