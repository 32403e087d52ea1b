import { GRPC_STATUS, type HeaderList, type Refusal } from '@mockforge/core';
import type { Encoded } from '../messages/codec.js';

/** How a call ends. */
export interface Status {
  readonly code: number;
  readonly message: string;
  readonly trailers: HeaderList;
  /** Rich details: a `google.rpc.Status`. */
  readonly details?: Encoded | undefined;
}

export const OK: Status = { code: GRPC_STATUS.OK, message: '', trailers: [] };

/** Ends a call from wherever it has got to. */
export class StatusError extends Error {
  override readonly name = 'StatusError';

  constructor(readonly status: Status) {
    super(status.message);
  }
}

const MAX_MESSAGE_LENGTH = 1000;

/** As `google/rpc/code.proto` pairs them, and the nearest for the statuses that it leaves out. */
const FROM_HTTP = new Map([
  [400, GRPC_STATUS.INVALID_ARGUMENT],
  [401, GRPC_STATUS.UNAUTHENTICATED],
  [403, GRPC_STATUS.PERMISSION_DENIED],
  [404, GRPC_STATUS.NOT_FOUND],
  [405, GRPC_STATUS.UNIMPLEMENTED],
  [408, GRPC_STATUS.DEADLINE_EXCEEDED],
  [409, GRPC_STATUS.ABORTED],
  [412, GRPC_STATUS.FAILED_PRECONDITION],
  [413, GRPC_STATUS.RESOURCE_EXHAUSTED],
  [416, GRPC_STATUS.OUT_OF_RANGE],
  [422, GRPC_STATUS.INVALID_ARGUMENT],
  [429, GRPC_STATUS.RESOURCE_EXHAUSTED],
  [499, GRPC_STATUS.CANCELLED],
  [500, GRPC_STATUS.INTERNAL],
  [501, GRPC_STATUS.UNIMPLEMENTED],
  [502, GRPC_STATUS.UNAVAILABLE],
  [503, GRPC_STATUS.UNAVAILABLE],
  [504, GRPC_STATUS.DEADLINE_EXCEEDED],
]);

function statusOf(code: number, message: string, trailers: HeaderList): Status {
  return { code, message: message.slice(0, MAX_MESSAGE_LENGTH), trailers };
}

export function injectedStatus({ status, message }: { status: number; message: string }): Status {
  return statusOf(FROM_HTTP.get(status) ?? GRPC_STATUS.UNKNOWN, message, ['x-mockforge-chaos', 'failure']);
}

/** The server's own refusal carries its code in a trailer, so that nobody takes it for a mocked error. */
export function refusalStatus({ code, status, message }: Refusal, grpcCode = FROM_HTTP.get(status)): Status {
  return statusOf(grpcCode ?? GRPC_STATUS.UNKNOWN, message, ['x-mockforge-error', code]);
}
