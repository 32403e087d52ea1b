/** gRPC's statuses, each at the index of its code. */
export const GRPC_STATUS_NAMES = [
  'OK',
  'CANCELLED',
  'UNKNOWN',
  'INVALID_ARGUMENT',
  'DEADLINE_EXCEEDED',
  'NOT_FOUND',
  'ALREADY_EXISTS',
  'PERMISSION_DENIED',
  'RESOURCE_EXHAUSTED',
  'FAILED_PRECONDITION',
  'ABORTED',
  'OUT_OF_RANGE',
  'UNIMPLEMENTED',
  'INTERNAL',
  'UNAVAILABLE',
  'DATA_LOSS',
  'UNAUTHENTICATED',
] as const;

export type GrpcStatusName = (typeof GRPC_STATUS_NAMES)[number];

export const GRPC_STATUS = Object.fromEntries(GRPC_STATUS_NAMES.map((name, code) => [name, code])) as Readonly<
  Record<GrpcStatusName, number>
>;

const spellingsOf = (name: string, code: number): [string, number][] => [
  [name.replaceAll('_', ''), code],
  [String(code), code],
];
const CODES = new Map([...GRPC_STATUS_NAMES.flatMap(spellingsOf), ['CANCELED', GRPC_STATUS.CANCELLED]]);

/** The code of a status that is given by number, or by name as any language spells it: `NOT_FOUND`, `NotFound`. */
export function grpcCodeOf(status: string | number): number | undefined {
  return CODES.get(String(status).replaceAll('_', '').toUpperCase());
}

/** The `method` of the entry for the end of a stream. That of a message is `POST`, as on the wire. */
export const GRPC_STREAM_END = 'END';
