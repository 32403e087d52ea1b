import type { MockRequest, MockResponse } from '../messages/index.js';
import type { StageName } from '../pipeline/index.js';
import type { Mask } from '../secrets/index.js';

/** What ties an exchange to its WebSocket connection. */
export interface WsDetails {
  readonly connection: string;
  readonly binary?: true;
  /** Set for a script's `error` line, and for a close by a limit, a fault or an injected failure. */
  readonly error?: true;
}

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
  readonly ws?: WsDetails | undefined;
}

/** Whether an exchange went well, was turned down, or ended in a fault: each protocol's statuses say it differently. */
export function outcomeOf({ response: { status }, ws }: Traffic): 'ok' | 'refused' | 'failed' {
  if (ws) return ws.error ? 'failed' : 'ok';
  return status >= 500 ? 'failed' : status >= 400 || status === 0 ? 'refused' : 'ok';
}

export interface TrafficObserver {
  /** Called in the tick in which the answer is written, so it must be quick, and must neither wait nor throw. */
  observe(traffic: Traffic): void;
}
