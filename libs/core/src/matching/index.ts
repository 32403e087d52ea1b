export * from './near-misses.js';
export { PathPattern } from './path-pattern.js';
export * from './path-tree.js';
export * from './request-matcher.js';
export type { Difference } from './value-matcher.js';
