import { type Fault, RouteDefinition } from '@mockforge/core';
import { Controller, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { addWarnings } from '../api/warnings.js';
import { StubsService, stubView } from './stubs.service.js';

function answer(reply: FastifyReply, stub: RouteDefinition, warnings: readonly Fault[]): object {
  addWarnings(reply, warnings);
  return stubView(stub);
}

@Controller()
export class StubsController {
  constructor(@Inject(StubsService) private readonly stubs: StubsService) {}

  @Endpoint('GET /api/stubs', {
    summary: "The workspace's own stubs, newest first",
    query: PageQuery,
    lists: RouteDefinition,
  })
  listStubs(@WorkspaceName() workspace: string, @QueryAs(PageQuery) query: PageQuery): Page<object> {
    return pageOf(this.stubs.list(workspace), query, stubView);
  }

  @Endpoint('POST /api/stubs', { summary: 'Add a stub', body: RouteDefinition, gives: RouteDefinition, status: 201 })
  async createStub(
    @WorkspaceName() workspace: string,
    @BodyAs(RouteDefinition) stub: RouteDefinition,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object> {
    const warnings = await this.stubs.create(workspace, stub);
    return answer(reply.header('Location', `/api/stubs/${stub.id ?? ''}`), stub, warnings);
  }

  @Endpoint('DELETE /api/stubs', { summary: "Delete all of the workspace's stubs" })
  deleteStubs(@WorkspaceName() workspace: string): Promise<void> {
    return this.stubs.delete(workspace);
  }

  @Endpoint('GET /api/stubs/{id}', { summary: 'One stub', gives: RouteDefinition })
  getStub(@WorkspaceName() workspace: string, @Param('id') id: string): object {
    return stubView(this.stubs.get(workspace, id));
  }

  @Endpoint('PUT /api/stubs/{id}', {
    summary: 'Replace a stub; its uses count from zero again',
    body: RouteDefinition,
    gives: RouteDefinition,
  })
  async replaceStub(
    @WorkspaceName() workspace: string,
    @Param('id') id: string,
    @BodyAs(RouteDefinition) stub: RouteDefinition,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object> {
    return answer(reply, stub, await this.stubs.replace(workspace, id, stub));
  }

  @Endpoint('DELETE /api/stubs/{id}', { summary: 'Delete a stub' })
  deleteStub(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<void> {
    return this.stubs.delete(workspace, id);
  }
}
