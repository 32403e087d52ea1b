export * from './files/data-directory.js';
export * from './files/key-file.js';
export * from './memory/memory-definition-store.js';
export * from './memory/memory-journal.js';
export * from './memory/memory-live-state.js';
export * from './redis/redis-stores.js';
export * from './sqlite/sqlite-definition-store.js';
