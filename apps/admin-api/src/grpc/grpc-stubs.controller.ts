import { GrpcStubDefinition } from '@mockforge/core';
import { Controller, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { addWarnings } from '../api/warnings.js';
import { GrpcStubsService, grpcStubView } from './grpc-stubs.service.js';

@Controller()
export class GrpcStubsController {
  constructor(@Inject(GrpcStubsService) private readonly stubs: GrpcStubsService) {}

  @Endpoint('GET /api/grpc/stubs', {
    summary: "The workspace's own gRPC stubs, newest first",
    query: PageQuery,
    lists: GrpcStubDefinition,
  })
  listGrpcStubs(@WorkspaceName() workspace: string, @QueryAs(PageQuery) query: PageQuery): Page<object> {
    return pageOf(this.stubs.list(workspace), query, grpcStubView);
  }

  @Endpoint('POST /api/grpc/stubs', {
    summary: 'Add a gRPC stub',
    body: GrpcStubDefinition,
    gives: GrpcStubDefinition,
    status: 201,
  })
  async createGrpcStub(
    @WorkspaceName() workspace: string,
    @BodyAs(GrpcStubDefinition) stub: GrpcStubDefinition,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object> {
    addWarnings(reply, await this.stubs.create(workspace, stub));
    reply.header('Location', `/api/grpc/stubs/${stub.id ?? ''}`);
    return grpcStubView(stub);
  }

  @Endpoint('DELETE /api/grpc/stubs', { summary: "Delete all of the workspace's gRPC stubs" })
  deleteGrpcStubs(@WorkspaceName() workspace: string): Promise<void> {
    return this.stubs.delete(workspace);
  }

  @Endpoint('GET /api/grpc/stubs/{id}', { summary: 'One gRPC stub', gives: GrpcStubDefinition })
  getGrpcStub(@WorkspaceName() workspace: string, @Param('id') id: string): object {
    return grpcStubView(this.stubs.get(workspace, id));
  }

  @Endpoint('PUT /api/grpc/stubs/{id}', {
    summary: 'Replace a gRPC stub; its uses count from zero again',
    body: GrpcStubDefinition,
    gives: GrpcStubDefinition,
  })
  async replaceGrpcStub(
    @WorkspaceName() workspace: string,
    @Param('id') id: string,
    @BodyAs(GrpcStubDefinition) stub: GrpcStubDefinition,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object> {
    addWarnings(reply, await this.stubs.replace(workspace, id, stub));
    return grpcStubView(stub);
  }

  @Endpoint('DELETE /api/grpc/stubs/{id}', { summary: 'Delete a gRPC stub' })
  deleteGrpcStub(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<void> {
    return this.stubs.delete(workspace, id);
  }
}
