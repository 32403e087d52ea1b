export * from './errors/index.js';
export * from './expressions/index.js';
export * from './files/index.js';
export * from './json/index.js';
export * from './runtime/index.js';
export * from './schema/index.js';
export * from './templates/index.js';
