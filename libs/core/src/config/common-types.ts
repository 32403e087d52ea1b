import { types } from '../shapes/index.js';

export const MIB = 1024 * 1024;
export const port = types.integer(0, 65535);
export const address = types.matching(/^[\w.:%-]+$/, 'a host name or an IP address');
export const MAX_DELAY_MS = 3_600_000;
export const httpUrl = types.matching(/^https?:\/\/[^\s#]+$/, 'an http or https URL');
