import { type FieldType, types } from '../shapes/index.js';

export const MIB = 1024 * 1024;
export const port = types.integer(0, 65535);
export const address = types.matching(/^[\w.:%-]+$/, 'a host name or an IP address');
export const MAX_DELAY_MS = 3_600_000;
export const httpUrl = types.matching(/^https?:\/\/[^\s#]+$/, 'an http or https URL');

export const isTemplate = (written: unknown): boolean => typeof written === 'string' && written.includes('{{');
export const orTemplate = (type: FieldType): FieldType =>
  types.either(isTemplate, types.matching(/\{\{/, 'a template'), type);
export const responseDelay = orTemplate(types.number(0, MAX_DELAY_MS));
/** A list repeats the name. */
export const headerMap = types.map(types.either(Array.isArray, types.list(types.text), types.text));
