export type * from './conversation.js';
export * from './endpoint/endpoint.js';
export * from './endpoint/endpoint-table.js';
export * from './endpoint/load-endpoint.js';
export * from './endpoint/mocked-behaviour.js';
export * from './messages/frame.js';
export * from './proxy/recorder.js';
export * from './proxy/upstream.js';
export * from './topics.js';
