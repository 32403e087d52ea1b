import { type HeaderList, type MockRequest, type Traffic, type Workspace } from '@mockforge/core';
import { OK, type Status } from './status.js';

const MAX_DRIFT_MS = 2;
let originMs = 0;

/** The wall clock has only whole milliseconds, by which the messages of a stream would be listed out of order. */
function wallClockAt(instant: number): number {
  const measuredMs = Date.now() - performance.now();
  if (Math.abs(measuredMs - originMs) > MAX_DRIFT_MS) originMs = measuredMs;
  return originMs + instant;
}

/** Not encoded as they travel, so that they can be read, and a secret in them masked. */
function trailersOf({ message, details, trailers }: Status): HeaderList {
  return [
    ...(message ? ['grpc-message', message] : []),
    ...(details ? ['grpc-status-details', details.text] : []),
    ...trailers,
  ];
}

/** What is known so far of one request message and its answer, for the journal, the log, metrics and tracing. */
export class Entry {
  stage: Traffic['stage'] = 'listener';
  reason = '';
  headers: HeaderList = [];
  #warnings: string[] | undefined;
  #replies: string[] | undefined;
  #length = 0;

  constructor(
    readonly request: MockRequest,
    /** Undefined when the request names one that does not exist. */
    readonly workspace: Workspace | undefined,
    private readonly startedAt: number,
  ) {}

  answeredBy(stage: Traffic['stage'], reason: string): void {
    this.stage = stage;
    this.reason = reason;
  }

  warn(message: string): void {
    if (!this.#warnings?.includes(message)) (this.#warnings ??= []).push(message);
  }

  /** A stream may be endless, so replies are kept only as far as the journal would keep them. */
  addReply(text: string): void {
    if (this.#length > (this.workspace?.settings.journal.max_body_bytes ?? 0)) return;
    (this.#replies ??= []).push(text);
    this.#length += text.length + 1;
  }

  /** `listsReplies`: the method streams them. `call` ties together the entries of a call that has several. */
  toTraffic(status: Status, listsReplies: boolean, call: string | undefined): Traffic {
    const durationMs = performance.now() - this.startedAt;
    const body = listsReplies && this.#replies ? `[${this.#replies.join()}]` : this.#replies?.[0];
    const headers = status === OK ? this.headers : [...this.headers, ...trailersOf(status)];
    return {
      request: this.request,
      response: { status: status.code, headers, body },
      stage: this.stage,
      reason: this.reason,
      warnings: this.#warnings,
      startedAtMs: wallClockAt(this.startedAt),
      durationMs,
      mask: this.workspace?.secrets.mask,
      grpc: call === undefined ? undefined : { call },
    };
  }
}
