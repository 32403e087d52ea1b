import { fieldsOf, jsonSchemaOf, type ShapeClass } from '@mockforge/core';
import { VERSION } from '@mockforge/platform';
import { type DescribedEndpoint, ENDPOINTS } from './endpoint.js';

const PROBLEM = {
  type: 'object',
  required: ['status', 'code', 'detail'],
  properties: {
    type: { type: 'string' },
    title: { type: 'string' },
    status: { type: 'integer' },
    code: { type: 'string' },
    detail: { type: 'string' },
    errors: { type: 'array' },
  },
};
const WORKSPACE = {
  name: 'X-Mockforge-Workspace',
  in: 'header',
  description: 'The workspace to act on.',
  schema: { type: 'string', default: 'default' },
};

/** The admin API as an OpenAPI 3.1 document, from the same shapes that read its requests. */
export function describeApi(): object {
  const schemas: Record<string, unknown> = { Problem: PROBLEM };
  const refer = (shape: ShapeClass): object => {
    schemas[shape.name] = jsonSchemaOf(shape);
    return { $ref: `#/components/schemas/${shape.name}` };
  };
  const contentOf = (body: ShapeClass | readonly string[]): object =>
    typeof body === 'function'
      ? { 'application/json': { schema: refer(body) } }
      : Object.fromEntries(body.map((type) => [type, {}]));
  const pageOf = (item: ShapeClass): object => {
    const properties = { data: { type: 'array', items: refer(item) }, total: { type: 'integer' } };
    return { 'application/json': { schema: { type: 'object', required: ['data', 'total'], properties } } };
  };
  const operationOf = ({
    operationId,
    summary,
    path,
    query,
    body,
    gives,
    lists,
    status,
  }: DescribedEndpoint): object => ({
    operationId,
    summary,
    parameters: [
      ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...(query ? fieldsOf(query) : []).map(({ key, description, type }) => ({
        name: key,
        in: 'query',
        description,
        schema: type.jsonSchema(),
      })),
      ...(/^\/api\/(workspaces|status|openapi)/.test(path) ? [] : [WORKSPACE]),
    ],
    requestBody: body && { content: contentOf(body) },
    responses: {
      [status]: { description: 'Done.', content: lists ? pageOf(lists) : gives && contentOf(gives) },
      default: {
        description: 'Refused.',
        content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
      },
    },
  });
  const paths: Record<string, Record<string, object>> = {};
  for (const endpoint of ENDPOINTS)
    (paths[endpoint.path] ??= {})[endpoint.method.toLowerCase()] = operationOf(endpoint);
  return {
    openapi: '3.1.0',
    info: { title: 'MockForge admin API', version: VERSION },
    security: [{}, { token: [] }],
    paths,
    components: { schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
