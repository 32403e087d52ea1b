export * from './keyring.js';
export * from './secrets.js';
