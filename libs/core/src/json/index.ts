export * from './json.js';
export * from './written-numbers.js';
