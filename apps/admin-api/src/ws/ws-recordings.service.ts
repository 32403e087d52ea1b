import path from 'node:path';
import {
  type Catalog,
  type Change,
  counted,
  DEFAULT_WORKSPACE,
  displayPath,
  FILES,
  messageOf,
  Mutex,
  Refusal,
  replaceFile,
} from '@mockforge/core';
import { Runtime } from '@mockforge/platform';
import { type FinishedRecording, STORE_RECORDING } from '@mockforge/ws';
import { Inject, Injectable } from '@nestjs/common';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions } from '../control/definitions.js';
import type { WsRecordingSummary } from './ws.dto.js';

/** A workspace keeps its latest recordings within both. */
const MAX_RECORDINGS = 100;
const MAX_TOTAL_CHARACTERS = 64 * 1024 * 1024;

/** Stores the conversations that proxies have recorded. */
@Injectable()
export class WsRecordingsService {
  readonly #files = new Mutex();

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {
    runtime.messenger.handle(STORE_RECORDING, async (finished) => {
      await this.#files.run(() => this.#writeFile(finished));
      await this.control.write((catalog) => this.#changesFor(finished, catalog));
    });
  }

  /** Newest first. */
  list(workspace: string): WsRecordingSummary[] {
    return [...ownDefinitions(this.runtime.engine.catalog, workspace, 'wsRecording')]
      .reverse()
      .map(([id, { value }]) => {
        const { endpoint, path, startedAtMs, messages, truncated } = value;
        return { id, endpoint, path, started_at: new Date(startedAtMs).toISOString(), messages, truncated };
      });
  }

  text(workspace: string, id: string): string {
    const found = ownDefinitions(this.runtime.engine.catalog, workspace, 'wsRecording').get(id);
    if (found) return found.value.text;
    throw new Refusal(
      'not_found',
      `The workspace ${workspace} has no recording ${JSON.stringify(id)}. One is stored when its connection ends.`,
    );
  }

  /** With no id, all of the workspace's. */
  async delete(workspace: string, id?: string): Promise<void> {
    await this.control.write((catalog) => {
      if (id !== undefined) this.text(workspace, id);
      return ownDefinitions(catalog, workspace, 'wsRecording').size === 0
        ? []
        : [{ delete: { workspace, kind: 'wsRecording', key: id } }];
    });
  }

  #changesFor({ workspace, workspaceCreatedAtMs, id, recording }: FinishedRecording, catalog: Catalog): Change[] {
    const owner = catalog.workspaces.get(workspace);
    if (
      workspace !== DEFAULT_WORKSPACE &&
      (owner?.expired !== false || owner.record.createdAtMs !== workspaceCreatedAtMs)
    )
      return [];
    const earlier = ownDefinitions(catalog, workspace, 'wsRecording');
    // A replica sends it again when the first answer came late.
    if (earlier.has(id)) return [];
    let characters = recording.text.length;
    const surplus = [...earlier]
      .reverse()
      .filter(
        ([, { value }], index) =>
          (characters += value.text.length) > MAX_TOTAL_CHARACTERS || index + 1 >= MAX_RECORDINGS,
      );
    return [
      ...surplus.map(([key]): Change => ({ delete: { workspace, kind: 'wsRecording', key } })),
      this.control.put(workspace, 'wsRecording', id, recording),
    ];
  }

  async #writeFile({ id, source, recording }: FinishedRecording): Promise<void> {
    const { engine, logger } = this.runtime;
    if (recording.truncated) logger.log('warn', `The recording ${id} ends early, at websocket.max_recording_bytes.`);
    // The path is read from the config here, and never taken from a replica's word.
    const configured =
      source === 'file' ? engine.catalog.definitions.of(FILES, 'wsEndpoint').get(recording.endpoint)?.value : undefined;
    if (configured?.endpoint.record_file === undefined) return;
    const file = path.resolve(configured.directory ?? '.', configured.endpoint.record_file);
    try {
      await replaceFile(file, recording.text);
      logger.log('info', `Recorded ${counted(recording.messages, 'message')} into ${displayPath(file)}.`, {
        event: 'recorded',
        id,
      });
    } catch (error) {
      logger.log(
        'error',
        `Cannot write ${displayPath(file)} (${messageOf(error)}). Fetch the recording from /api/ws/recordings/${id}.`,
      );
    }
  }
}
