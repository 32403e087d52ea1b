import type { Text, ValueTest } from './types.js';

export interface GrpcMessage {
  /** In ProtoJSON. Unset, one is generated. */
  body?: unknown;
  delay_ms?: number | string;
  repeat?: number;
}

export interface GrpcResponse {
  body?: unknown;
  stream?: GrpcMessage[];
  /** Such as `'NOT_FOUND'` or 5. */
  status?: string | number;
  message?: string;
  details?: { '@type': string; [field: string]: unknown }[];
  headers?: Record<string, Text | Text[]>;
  trailers?: Record<string, Text | Text[]>;
  delay_ms?: number | string;
  condition?: string;
}

export interface GrpcStub {
  id?: string;
  service: string;
  method: string;
  /** A subset of the request in ProtoJSON. */
  match?: unknown;
  metadata?: Record<string, ValueTest>;
  condition?: string;
  priority?: number;
  times?: number;
  response: GrpcResponse | GrpcResponse[];
}

export type StoredGrpcStub = GrpcStub & { id: string };

export interface Protos {
  name: string;
  source: 'file' | 'api';
  workspace?: string;
  files: string[];
  services: string[];
  warnings?: string[];
}

export interface GrpcService {
  name: string;
  source: 'file' | 'api' | 'built-in';
  protos: string;
  methods: { name: string; input: string; output: string; client_streaming: boolean; server_streaming: boolean }[];
}
