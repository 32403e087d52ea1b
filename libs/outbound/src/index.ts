export { AllowList, portOf, unbracket } from './allow-list.js';
export { explainFailure } from './failure.js';
export * from './outbound-client.js';
export { isOfStaleConnection } from './stale-connection.js';
export type { DeclinedHandshake, OpenWebSocket } from './web-socket.js';
export type { Answer, CallOptions } from './call.js';
