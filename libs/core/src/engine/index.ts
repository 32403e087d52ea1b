export * from './catalog.js';
export * from './engine.js';
