import { type JournalEntry, type JournalPage, Refusal } from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { ControlPlane } from '../control/control-plane.js';
import { compileFilter } from './filter.js';
import type { RequestsQuery, Verdict, Verification } from './requests.dto.js';
import { compileVerification } from './verify.js';

@Injectable()
export class RequestsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  async list(workspace: string, query: RequestsQuery): Promise<JournalEntry[]> {
    const passes = compileFilter(query);
    // Replicas store their entries in batches, so the stored order is not quite that of arrival.
    const entries = (await this.#read(workspace)).entries
      .filter(passes)
      .sort((a, b) => a.started_at_ms - b.started_at_ms);
    return query.order === 'desc' ? entries.reverse() : entries;
  }

  async get(workspace: string, id: string): Promise<JournalEntry> {
    const entry = (await this.#read(workspace)).entries.find((each) => each.id === id);
    if (!entry)
      throw new Refusal('not_found', `The journal of the workspace ${workspace} has no entry ${JSON.stringify(id)}.`);
    return entry;
  }

  async verify(workspace: string, verification: Verification): Promise<Verdict> {
    const { catalog } = this.runtime.engine;
    if (!catalog.settings.journal.enabled)
      throw new Refusal('conflict', 'Nothing can be verified while journal.enabled is false.');
    const judge = compileVerification(verification, catalog, catalog.workspace(workspace));
    return judge(await this.#read(workspace));
  }

  /** Flushes first, or an entry that a replica still holds would appear after the clearing. */
  async clear(workspace: string): Promise<void> {
    await this.control.flushJournals();
    await this.runtime.journal.clear(workspace);
  }

  async #read(workspace: string): Promise<JournalPage> {
    this.runtime.engine.catalog.workspace(workspace);
    await this.control.flushJournals();
    return this.runtime.journal.read(workspace);
  }
}
