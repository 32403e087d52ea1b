export * from './regex-literal.js';
export * from './scope.js';
