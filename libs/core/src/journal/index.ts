export * from './journal-entry.js';
export * from './traffic.js';
