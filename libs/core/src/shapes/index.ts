export * from './field.js';
export { type FieldType, isUrl } from './field-types.js';
export * as types from './field-types.js';
export * from './shape-reader.js';
