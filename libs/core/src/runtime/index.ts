export * from './clock.js';
export * from './maybe-promise.js';
export * from './mutex.js';
export * from './random.js';
export * from './rate-limit.js';
export * from './regex.js';
export * from './time-limit.js';
