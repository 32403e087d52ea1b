export * from './file-access.js';
export * from './text.js';
