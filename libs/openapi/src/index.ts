export type { ApiDocument } from './load/api-document.js';
export * from './load/load-spec.js';
export * from './openapi-mock.js';
export { firstServerUrl } from './model/servers.js';
export { auditOverrides } from './overrides/audit-overrides.js';
export { auditTags } from './audit-tags.js';
