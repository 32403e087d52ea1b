export * from './forwarder.js';
