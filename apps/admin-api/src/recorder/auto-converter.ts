import path from 'node:path';
import { InputError, Mutex, Refusal } from '@mockforge/core';
import type { Runtime } from '@mockforge/platform';
import { type Archive, convert, routeFileName, writeRouteFile } from '@mockforge/recorder';

const MIN_PAUSE_MS = 100;
/** Each run converts all of a workspace, so the pause grows with it, and converting takes a tenth of the time at most. */
const PAUSE_PER_MS = 9;

/** `auto_convert`: writes a workspace's file of routes anew when it has new recordings. */
export class AutoConverter {
  readonly #stale = new Set<string>();
  readonly #turns = new Mutex();
  #pauseMs = MIN_PAUSE_MS;
  #timer: NodeJS.Timeout | undefined;
  #trouble: string | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly archive: Archive,
  ) {}

  note(workspace: string): void {
    if (!this.runtime.engine.catalog.settings.recorder.auto_convert) return;
    this.#stale.add(workspace);
    this.#timer ??= setTimeout(() => void this.flush(), this.#pauseMs);
  }

  /** Never rejects: the recordings are safe, so a file that cannot be written is only logged. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#turns.run(async () => {
      const workspaces = [...this.#stale];
      if (workspaces.length === 0) return;
      this.#stale.clear();
      const startedAt = performance.now();
      for (const workspace of workspaces) await this.#write(workspace).catch((error: unknown) => this.#report(error));
      this.#pauseMs = Math.max(MIN_PAUSE_MS, (performance.now() - startedAt) * PAUSE_PER_MS);
    });
  }

  async #write(workspace: string): Promise<void> {
    const { output_dir: directory, format } = this.runtime.engine.catalog.settings.recorder;
    const recordings = await this.archive.read(workspace);
    if (recordings.length === 0) return;
    const { content, warnings } = convert(recordings, format);
    await writeRouteFile(path.join(directory, routeFileName(workspace, format)), content);
    this.#warn(warnings[0]);
  }

  #report(error: unknown): void {
    if (error instanceof InputError || error instanceof Refusal) this.#warn(error.message);
    else this.runtime.logger.bug(error);
  }

  /** The same cause would otherwise be logged with every batch. */
  #warn(trouble: string | undefined): void {
    if (trouble !== undefined && trouble !== this.#trouble) this.runtime.logger.log('warn', `auto_convert: ${trouble}`);
    this.#trouble = trouble;
  }
}
