export * from './chaos.js';
export { isOn } from './latency.js';
export * from './chance.js';
