export * from './chaos.js';
export { isOn } from './latency.js';
export * from './chance.js';
export * from './http-chaos.js';
export * from './workspace-chaos.js';
