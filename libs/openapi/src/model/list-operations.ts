import { InputError, isObject, type JsonObject, writtenText } from '@mockforge/core';
import type { ApiDocument } from '../load/api-document.js';
import { readOpenApi3 } from './openapi-3.js';
import type { OperationDetails, OperationEntry } from './operation.js';
import { basePathsOf, trimBasePath } from './servers.js';
import { readSwagger2 } from './swagger-2.js';

const METHODS = new Set(['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query']);

function pathsOf(document: ApiDocument): JsonObject {
  const { root } = document;
  const { paths } = root;
  if (paths !== undefined && paths !== null && !isObject(paths)) {
    const fix = 'Under it, write each path, such as /pets, as a key.';
    throw new InputError({ place: document.place(root, 'paths'), message: '`paths` must be a mapping.', fix });
  }
  if (Object.keys(paths ?? {}).length === 0)
    document.warn(root, 'paths', 'This document has no paths, so it mocks nothing.');
  return paths ?? {};
}

/** Every operation that can be served. One that cannot gives a warning and leaves the others alone. */
export function listOperations(document: ApiDocument, extraBasePath: string | undefined): OperationEntry[] {
  const { root } = document;
  const given = [writtenText(root, 'basePath'), extraBasePath].flatMap((path) =>
    path === undefined ? [] : trimBasePath(path),
  );
  const shared = [...given, ...basePathsOf(root.servers)];
  const paths = pathsOf(document);
  const entries: OperationEntry[] = [];
  for (const [path, written] of Object.entries(paths)) {
    if (path.startsWith('x-') || path === '$ref') continue;
    if (!isObject(written)) {
      document.warn(paths, path, `The path ${path} is left out: it holds no operations.`);
      continue;
    }
    // A path item may both refer to another and add to it.
    const pathItem = typeof written.$ref === 'string' ? { ...document.object(written), ...written } : written;
    for (const [key, value] of Object.entries(pathItem)) {
      if (!METHODS.has(key.toLowerCase())) continue;
      const method = key.toUpperCase();
      const raw = document.object(value);
      if (!raw) {
        document.warn(written, key, `${method} ${path} is left out: an operation must be a mapping.`);
        continue;
      }
      if (!document.object(raw.responses) && document.dialect !== 'openapi-3.1') {
        document.warn(raw, 'responses', `${method} ${path} declares no responses, so it answers an empty 200.`);
      }
      const basePaths = new Set([...shared, ...basePathsOf(pathItem.servers), ...basePathsOf(raw.servers)]);
      basePaths.delete('');
      entries.push({
        method,
        path: path.startsWith('/') ? path : `/${path}`,
        basePaths: [...basePaths],
        raw,
        pathItem,
      });
    }
  }
  return entries;
}

export function readDetails(entry: OperationEntry, document: ApiDocument): OperationDetails {
  return (document.dialect === 'swagger-2' ? readSwagger2 : readOpenApi3)(entry, document);
}
