export * from './proxy-rules.js';
