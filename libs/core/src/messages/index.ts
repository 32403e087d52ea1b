export * from './base64.js';
export * from './body.js';
export * from './media-type.js';
export * from './request.js';
export * from './response.js';
export * from './url-encoding.js';
export * from './xml.js';
