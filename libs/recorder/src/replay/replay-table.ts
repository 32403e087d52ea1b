import { inRecordedOrder, type MockKind, type MockSummary, type MockTable, type Recording } from '@mockforge/core';
import { CredentialNames } from '../redaction/credential-names.js';
import { redactRequest } from '../redaction/redact-request.js';
import { asSent, keyOf, targetOf } from './request-key.js';

interface Replayable {
  readonly target: string;
  readonly key: string;
  readonly recording: Recording;
}

/** One workspace's recordings, by the key of their requests. */
export class ReplayTable implements MockTable<Replayable> {
  readonly #byKey = new Map<string, Recording[]>();
  readonly #byId = new Map<string, Replayable>();
  readonly #countByTarget = new Map<string, number>();

  get size(): number {
    return this.#byId.size;
  }

  hasTarget(target: string): boolean {
    return this.#countByTarget.has(target);
  }

  /** In recorded order. */
  get(key: string): readonly Recording[] | undefined {
    return this.#byKey.get(key);
  }

  set(id: string, replayable: Replayable): void {
    this.delete(id);
    const { key, recording } = replayable;
    const equals = this.#byKey.get(key) ?? [];
    // Replicas' batches overtake each other, so a new one is only mostly the last.
    equals.splice(equals.findLastIndex((other) => inRecordedOrder(other, recording) < 0) + 1, 0, recording);
    this.#byKey.set(key, equals);
    this.#byId.set(id, replayable);
    this.#count(replayable, 1);
  }

  delete(id: string): void {
    const found = this.#byId.get(id);
    if (!found) return;
    const equals = this.#byKey.get(found.key) ?? [];
    equals.splice(equals.indexOf(found.recording), 1);
    if (equals.length === 0) this.#byKey.delete(found.key);
    this.#byId.delete(id);
    this.#count(found, -1);
  }

  /** Recordings have a list of their own. */
  summaries(): MockSummary[] {
    return [];
  }

  #count({ target }: Replayable, change: number): void {
    const count = (this.#countByTarget.get(target) ?? 0) + change;
    if (count > 0) this.#countByTarget.set(target, count);
    else this.#countByTarget.delete(target);
  }
}

export const recordings: MockKind<'recording', Replayable, ReplayTable> = {
  kind: 'recording',
  createTable: () => new ReplayTable(),
  // Redacting again keeps an older recording in reach when `redact` has since grown.
  compile({ value: recording }, { settings }) {
    const request = redactRequest(asSent(recording.request), new CredentialNames(settings.recorder), undefined);
    return { target: targetOf(request), key: keyOf(request), recording };
  },
};
