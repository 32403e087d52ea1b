export * from './memory/memory-live-state.js';
