import { InputError } from '@mockforge/core';
import { keysNeedingRestart, Project, Runtime, stampOf } from '@mockforge/platform';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ControlPlane } from './control-plane.js';

const POLL_INTERVAL_MS = 150;

/**
 * `--watch`. It compares each file's stamp instead of asking for events, which do not cross bind mounts and miss
 * the swap of a link, as in a Kubernetes ConfigMap.
 */
@Injectable()
export class Reloader implements OnApplicationBootstrap {
  #stamps = new Map<string, string>();
  #lastSeen = '';
  #reloading: Promise<void> | undefined;

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  onApplicationBootstrap(): void {
    if (!this.runtime.config.watch) return;
    this.#stamps = this.runtime.project.files;
    const timer = setInterval(() => this.#check(), POLL_INTERVAL_MS);
    this.runtime.closers.push(() => (clearInterval(timer), this.#reloading));
  }

  #check(): void {
    if (this.#reloading) return;
    const seen = [...this.#stamps.keys()].map(stampOf).join('\n');
    // An editor may save in several steps, so the files must hold still for one interval.
    const still = seen === this.#lastSeen;
    this.#lastSeen = seen;
    if (still && seen !== [...this.#stamps.values()].join('\n'))
      this.#reloading = this.#reload().finally(() => (this.#reloading = undefined));
  }

  async #reload(): Promise<void> {
    const { logger, config, project: served } = this.runtime;
    this.#stamps = new Map([...this.#stamps.keys()].map((file) => [file, stampOf(file)]));
    try {
      const project = await Project.load(served.sources);
      this.#stamps = new Map([...this.#stamps, ...project.files]);
      await this.control.replaceFiles(project);
      this.#stamps = project.files;
      project.report.forwardWarnings((warning) => logger.fault('warn', warning));
      const stale = keysNeedingRestart(config, project.config);
      if (stale.length > 0) logger.log('warn', `A change to ${stale.join(', ')} takes effect only after a restart.`);
      logger.log('info', 'Reloaded.', { event: 'reloaded' });
    } catch (error) {
      if (error instanceof InputError) for (const fault of error.faults) logger.fault('error', fault);
      else logger.bug(error);
      logger.log('error', 'The edit was not loaded; the last good version keeps serving.', { event: 'reload_failed' });
    }
  }
}
