import type { ServerResponse } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { type JournalEntry, Refusal, stringifyJson } from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { type BeforeApplicationShutdown, Inject, Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { ControlPlane } from '../control/control-plane.js';
import { entryView } from './entry-view.js';
import { compileFilter } from './filter.js';
import type { RequestFilter } from './requests.dto.js';

const POLL_INTERVAL_MS = 50;
/** Proxies close a connection that stays silent. */
const KEEP_ALIVE_MS = 15_000;
const MAX_STREAMS = 256;

/** Sends new journal entries as server-sent events. A reader that stalls is not read for, and misses what the journal drops. */
@Injectable()
export class RequestStreams implements BeforeApplicationShutdown {
  readonly #open = new Set<ServerResponse>();

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  async open(workspace: string, filter: RequestFilter, reply: FastifyReply): Promise<void> {
    const passes = compileFilter(filter);
    this.runtime.engine.catalog.workspace(workspace);
    await this.control.flushJournals();
    const cursor = await this.runtime.journal.cursor(workspace);
    if (this.#open.size >= MAX_STREAMS)
      throw new Refusal('conflict', `${MAX_STREAMS} streams are open already. Close one.`);
    const response = reply.hijack().raw;
    this.#open.add(response);
    response.writeHead(200, {
      'Content-Type': 'text/event-stream',
      'Cache-Control': 'no-store',
      'X-Accel-Buffering': 'no',
      Connection: 'close',
    });
    response.write(': listening\n\n');
    try {
      await this.#follow(workspace, cursor, passes, response);
    } finally {
      this.#open.delete(response);
      response.end();
    }
  }

  beforeApplicationShutdown(): void {
    for (const response of this.#open) response.end(() => response.destroy());
  }

  async #follow(
    workspace: string,
    from: number,
    passes: (entry: JournalEntry) => boolean,
    response: ServerResponse,
  ): Promise<void> {
    const { journal, engine } = this.runtime;
    const isOpen = (): boolean =>
      !response.destroyed && !response.writableEnded && engine.catalog.workspaces.has(workspace);
    let [cursor, wroteAt] = [from, performance.now()];
    while (isOpen()) {
      // While Redis is away the stream stays open, and goes on from where it was.
      const page = response.writableNeedDrain
        ? undefined
        : await journal.read(workspace, cursor).catch(() => undefined);
      cursor = page?.cursor ?? cursor;
      const events =
        page?.entries.filter(passes).map((entry) => `id: ${entry.id}\ndata: ${stringifyJson(entryView(entry))}\n\n`) ??
        [];
      if (isOpen() && (events.length > 0 || performance.now() - wroteAt > KEEP_ALIVE_MS)) {
        response.write(events.join('') || ':\n\n');
        wroteAt = performance.now();
      }
      await setTimeout(POLL_INTERVAL_MS);
    }
  }
}
