import {
  inRecordedOrder,
  Mutex,
  type Recording,
  type RecordingStore,
  type RecordingSummary,
  Refusal,
  summaryOf,
} from '@mockforge/core';
import { compileSelection, type RecordingSelection } from './selection.js';
import { type Retention, Shelves } from './shelves.js';

export interface Filing {
  /** Those of the batch that are stored now. */
  readonly kept: readonly Recording[];
  readonly displaced: readonly RecordingSummary[];
}

/** The stored recordings, under their caps. It remembers their summaries, so it must be its store's only writer. */
export class Archive {
  readonly #turns = new Mutex();
  #shelves: Shelves | undefined;

  constructor(private readonly store: RecordingStore) {}

  open(): Promise<void> {
    return this.store.open();
  }

  /** Stores a batch, unless it has been stored before. */
  add(batchId: string, recordings: readonly Recording[], retention: Retention): Promise<Filing> {
    return this.#use(async (shelves) => {
      let displaced: RecordingSummary[] = [];
      if (!(await this.store.hasBatch(batchId))) {
        const summaries = recordings.map(summaryOf);
        // One that is over the total by itself would push out all others first.
        const tooLarge = summaries.filter(({ bytes }) => bytes > retention.max_total_bytes);
        for (const summary of summaries) if (!tooLarge.includes(summary)) shelves.add(summary);
        displaced = [...tooLarge, ...shelves.trim(retention)];
        await this.store.append(batchId, recordings, idsOf(displaced));
      }
      return { kept: recordings.filter(({ workspace, id }) => shelves.of(workspace).has(id)), displaced };
    });
  }

  /** In recorded order. */
  async list(workspace: string, selection: RecordingSelection = {}): Promise<RecordingSummary[]> {
    const isSelected = compileSelection(selection);
    const summaries = await this.#use((shelves) => Promise.resolve([...shelves.of(workspace).values()]));
    return summaries.filter(isSelected).sort(inRecordedOrder);
  }

  /** In recorded order. */
  async read(workspace: string, selection: RecordingSelection = {}): Promise<Recording[]> {
    return (await this.store.read(idsOf(await this.list(workspace, selection)))).sort(inRecordedOrder);
  }

  /** Of all workspaces, in recorded order. */
  async readAll(): Promise<Recording[]> {
    return (await this.#use((shelves) => this.store.read(shelves.ids))).sort(inRecordedOrder);
  }

  /** @throws Refusal when the workspace has none with that id. */
  async get(workspace: string, id: string): Promise<Recording> {
    const [recording] = await this.store.read([id]);
    if (recording?.workspace === workspace) return recording;
    const hint = recording
      ? `It belongs to the workspace ${recording.workspace}.`
      : '`mockforge recorder list` and GET /api/recorder/recordings give the ids.';
    throw new Refusal('not_found', `The workspace ${workspace} has no recording ${JSON.stringify(id)}. ${hint}`);
  }

  /** One, or with no id all that the workspace has. */
  delete(workspace: string, id?: string): Promise<void> {
    return this.#use(async (shelves) => {
      const doomed = [...shelves.of(workspace).values()].filter((summary) => summary.id === (id ?? summary.id));
      await this.store.delete(idsOf(doomed));
      for (const summary of doomed) shelves.remove(summary);
    });
  }

  close(): Promise<void> {
    return this.#turns.run(() => this.store.close());
  }

  #use<T>(work: (shelves: Shelves) => Promise<T>): Promise<T> {
    return this.#turns.run(async () => {
      try {
        return await work((this.#shelves ??= await this.#load()));
      } catch (error) {
        // They may hold a change that the store has refused.
        this.#shelves = undefined;
        throw error;
      }
    });
  }

  async #load(): Promise<Shelves> {
    const shelves = new Shelves();
    for (const summary of await this.store.summaries()) shelves.add(summary);
    return shelves;
  }
}

const idsOf = (summaries: readonly RecordingSummary[]): string[] => summaries.map(({ id }) => id);
