export * from './journal-entry.js';
export type * from './traffic.js';
