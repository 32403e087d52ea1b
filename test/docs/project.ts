import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { proto3 } from '../grpc/support.js';
import { answering, folderWith, ROOT } from '../support/server.js';
import { blocksOf } from './markdown.js';

export const [CHAIN] = blocksOf('docs/chains.md', 'yaml');
export const specWith = (paths) => ({
  openapi: '3.0.3',
  info: { title: 'Docs', version: '1' },
  servers: [{ url: 'http://127.0.0.1:1' }],
  paths,
});
const user = { type: 'object', properties: { id: { type: 'integer' }, name: { type: 'string' } } };

/** The reader's own files, as the examples name them. */
const FILES = {
  'api.yaml': specWith({
    '/users/{id}': {
      get: { operationId: 'getUser', tags: ['Accounts', 'Payments'], responses: answering({ schema: user }) },
    },
    '/users/create': { post: { responses: answering({ schema: user }) } },
    '/users': { get: { operationId: 'searchUsers', responses: answering({ schema: { type: 'array', items: user } }) } },
  }),
  'openapi.yaml': specWith({}),
  'profile.yaml': CHAIN,
  'seed.yaml': blocksOf('docs/vbr-data.md', 'yaml')[0].replaceAll('id: 1', 'id: 9'),
  'chat.jsonl': blocksOf('docs/websocket.md', 'jsonl')[0],
  'prices.jsonl': blocksOf('docs/websocket.md', 'jsonl')[0],
  'customer.schema.json': user,
  'knowledge/products.csv': 'sku,name,price,category\nTENT-7,Ridge tent,249.50,camping\n',
  'orders.proto': proto3('message Order {}', 'orders'),
  'types.proto': proto3('message Money {}', 'types'),
};

/** A folder with those files, the demo and the package. */
export function project(files = {}) {
  const cwd = folderWith({ ...FILES, ...files });
  cpSync(path.join(ROOT, 'config'), path.join(cwd, 'config'), { recursive: true });
  mkdirSync(path.join(cwd, 'node_modules'));
  symlinkSync(ROOT, path.join(cwd, 'node_modules/mockforge-ts'));
  return cwd;
}
