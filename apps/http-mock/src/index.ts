export * from './http-mock.module.js';
export { ForwardProxyModule } from './forward/forward-proxy.module.js';
