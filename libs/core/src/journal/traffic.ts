import type { MockRequest, MockResponse } from '../messages/index.js';
import type { StageName } from '../pipeline/index.js';
import type { Mask } from '../secrets/index.js';

/** One finished exchange, as the log, the journal, metrics and tracing see it. Nothing in it is formatted yet. */
export interface Traffic {
  readonly request: MockRequest;
  /** Status 0 when the client left before it was answered. */
  readonly response: MockResponse;
  /** `listener` when it never reached the pipeline, or the client left. */
  readonly stage: StageName | 'listener';
  readonly reason: string;
  readonly warnings: readonly string[] | undefined;
  /** By the real clock. */
  readonly startedAtMs: number;
  readonly durationMs: number;
  /** Hides the secrets that the workspace had at the time. */
  readonly mask: Mask | undefined;
}

export interface TrafficObserver {
  /** Called in the tick in which the answer is written, so it must be quick, and must neither wait nor throw. */
  observe(traffic: Traffic): void;
}
