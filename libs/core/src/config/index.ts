export * from './chaos-definition.js';
export * from './config.js';
export * from './load-config.js';
export * from './route-definition.js';
export * from './settings.js';
