export * from './source-document.js';
export { stringifyYaml } from './yaml-text.js';
