import { Refusal, type ShapeClass } from '@mockforge/core';
import { applyDecorators, type CanActivate, Delete, Get, HttpCode, Post, Put, UseGuards } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

export interface EndpointDescription {
  readonly summary: string;
  /** A shape, or the media types of a body that has none. */
  readonly body?: ShapeClass | readonly string[];
  readonly query?: ShapeClass;
  /** With none of these three, the answer is a 204. */
  readonly gives?: ShapeClass | readonly string[];
  readonly lists?: ShapeClass;
  readonly status?: number;
}

export interface DescribedEndpoint extends EndpointDescription {
  readonly method: Method;
  readonly path: string;
  readonly operationId: string;
  readonly status: number;
}

/** Every route of the admin API, for `/api/openapi.json`. */
export const ENDPOINTS: DescribedEndpoint[] = [];

const ROUTE_DECORATORS = { GET: Get, POST: Post, PUT: Put, DELETE: Delete };

/** With `?entity=` or `?workspace=` ignored, a write would change more than was meant, or something else. */
const NO_QUERY: CanActivate = {
  canActivate(context) {
    const [name] = Object.keys(context.switchToHttp().getRequest<FastifyRequest>().query as object);
    if (name === undefined) return true;
    const fix = name === 'workspace' ? 'Name the workspace in X-Mockforge-Workspace.' : `Leave out ?${name}.`;
    throw new Refusal('invalid_input', `This route takes no query, so nothing was changed. ${fix}`);
  },
};

/** Declares a route and describes it in one place, so that the two cannot drift apart. */
export function Endpoint(route: `${Method} /${string}`, description: EndpointDescription): MethodDecorator {
  const [method, path] = route.split(' ') as [Method, string];
  const status = description.status ?? ((description.gives ?? description.lists) ? 200 : 204);
  const describe: MethodDecorator = (_controller, name) =>
    void ENDPOINTS.push({ ...description, method, path, status, operationId: String(name) });
  const guards = method !== 'GET' && !description.query ? [UseGuards(NO_QUERY)] : [];
  return applyDecorators(
    ROUTE_DECORATORS[method](path.replace(/\{(\w+)\}/g, ':$1')),
    HttpCode(status),
    describe,
    ...guards,
  );
}
