import { createRequire } from 'node:module';
import path from 'node:path';

/** Where the build has put Google's common protos and the standard services. */
export function builtInFolder(): string {
  return path.join(path.dirname(createRequire(import.meta.url).resolve('mockforge-ts/package.json')), 'dist/protos');
}
