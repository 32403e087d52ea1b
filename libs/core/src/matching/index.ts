export * from './near-misses.js';
export { PathPattern } from './path-pattern.js';
export * from './path-tree.js';
export * from './request-matcher.js';
export * from './value-matcher.js';
