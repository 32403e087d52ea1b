export * from './grpc-mock.module.js';
