import { GRPC_STATUS, GRPC_STATUS_NAMES, type GrpcStatusName } from '../config/index.js';
import type { MockRequest, MockResponse, Protocol } from '../messages/index.js';
import type { StageName } from '../pipeline/index.js';
import type { Mask } from '../secrets/index.js';

/** What ties an exchange to its WebSocket connection. */
export interface WsDetails {
  readonly connection: string;
  readonly binary?: true;
  /** Set for a script's `error` line, and for a close by a limit, a fault or an injected failure. */
  readonly error?: true;
}

/** What ties an exchange to a gRPC call that has several. */
export interface GrpcDetails {
  readonly call: string;
}

/** The statuses that OpenTelemetry's conventions count as the server's fault. */
const GRPC_FAULTS = new Set(
  (['UNKNOWN', 'DEADLINE_EXCEEDED', 'UNIMPLEMENTED', 'INTERNAL', 'UNAVAILABLE', 'DATA_LOSS'] as const).map(
    (name) => GRPC_STATUS[name],
  ),
);

/** One finished exchange, as the log, the journal, metrics and tracing see it. Nothing in it is formatted yet. */
export interface Traffic {
  readonly request: MockRequest;
  /** Status 0 when the client left before it was answered. In gRPC the status is that protocol's code, so 0 is `OK`. */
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
  readonly grpc?: GrpcDetails | undefined;
}

/** Whether an exchange went well, was turned down, or ended in a fault: each protocol's statuses say it differently. */
export function outcomeOf({ request, response: { status }, ws }: Traffic): 'ok' | 'refused' | 'failed' {
  if (request.protocol === 'grpc')
    return GRPC_FAULTS.has(status) ? 'failed' : status === GRPC_STATUS.OK ? 'ok' : 'refused';
  if (ws) return ws.error ? 'failed' : 'ok';
  return status >= 500 ? 'failed' : status >= 400 || status === 0 ? 'refused' : 'ok';
}

/** gRPC's statuses are known by their names. */
export const statusNameOf = (protocol: Protocol, status: number): GrpcStatusName | undefined =>
  protocol === 'grpc' ? GRPC_STATUS_NAMES[status] : undefined;

export interface TrafficObserver {
  /** Called in the tick in which the answer is written, so it must be quick, and must neither wait nor throw. */
  observe(traffic: Traffic): void;
}
