import { setTimeout } from 'node:timers/promises';
import { messageOf, Refusal, type WsRecording } from '@mockforge/core';
import { ADMIN_ADDRESS, Runtime } from '@mockforge/platform';
import { type FinishedRecording, STORE_RECORDING } from '@mockforge/ws';
import { Inject, Injectable } from '@nestjs/common';
import type { Connection } from '../connection/connection.js';

const RETRY_DELAY_MS = 500;
const MAX_WAITING_BYTES = 128 * 1024 * 1024;

/** Takes finished recordings to the admin, which alone stores things, and keeps them for as long as that is away. */
@Injectable()
export class RecordingCourier {
  readonly #stopping = new AbortController();
  #waitingBytes = 0;
  /** Why a stopping server no longer tries. */
  #abandoned: string | undefined;
  #round: Promise<void> = Promise.resolve();

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {}

  deliver({ facts: { id, workspace }, endpoint: { source } }: Connection, recording: WsRecording): void {
    const bytes = recording.text.length;
    if (this.#waitingBytes + bytes > MAX_WAITING_BYTES)
      return this.#giveUp(id, `Over ${MAX_WAITING_BYTES} bytes of recordings are waiting for the admin.`);
    this.#waitingBytes += bytes;
    const finished = {
      workspace: workspace.name,
      workspaceCreatedAtMs: workspace.record.createdAtMs,
      id,
      source,
      recording,
    };
    // One at a time, so that a record file ends up with the conversation that ended last.
    this.#round = this.#round.then(() => this.#store(finished)).finally(() => (this.#waitingBytes -= bytes));
  }

  /** What is still waiting gets one more try. */
  async close(): Promise<void> {
    this.#stopping.abort();
    await this.#round;
  }

  async #store(finished: FinishedRecording): Promise<void> {
    const { signal } = this.#stopping;
    let failure = this.#abandoned;
    while (failure === undefined) {
      try {
        await this.runtime.messenger.ask(ADMIN_ADDRESS, STORE_RECORDING, finished);
        return;
      } catch (error) {
        if (!(error instanceof Refusal)) failure = messageOf(error);
        else if (signal.aborted) failure = this.#abandoned = error.message;
        else await setTimeout(RETRY_DELAY_MS, undefined, { signal }).catch(() => undefined);
      }
    }
    this.#giveUp(finished.id, failure);
  }

  #giveUp(id: string, why: string): void {
    this.runtime.logger.log('error', `The recording of the WebSocket connection ${id} is lost. ${why}`);
  }
}
