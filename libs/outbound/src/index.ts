export { AllowList } from './allow-list.js';
export * from './outbound-client.js';
