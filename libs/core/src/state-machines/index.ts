export * from './resources.js';
export * from './state-machine.js';
