export * from './fault.js';
export * from './refusal.js';
export * from './report.js';
export * from './suggest.js';
export * from './counted.js';
