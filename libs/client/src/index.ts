export type { ClientOptions } from './admin-caller.js';
export * from './client.js';
export * from './errors.js';
export type { GrpcClient } from './grpc-client.js';
export type * from './grpc-types.js';
export type * from './types.js';
export type { WsClient } from './ws-client.js';
export type * from './ws-types.js';
