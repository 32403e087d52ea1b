export * from './http-mock.module.js';
