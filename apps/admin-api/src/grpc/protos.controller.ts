import { Controller, Headers, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { Bytes, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { GrpcService, Protos } from './grpc.dto.js';
import { ProtosService } from './protos.service.js';

const BINARY = 'application/octet-stream';

@Controller()
export class ProtosController {
  constructor(@Inject(ProtosService) private readonly protos: ProtosService) {}

  @Endpoint('GET /api/grpc/services', {
    summary: 'The gRPC services that the workspace serves',
    query: PageQuery,
    lists: GrpcService,
  })
  listGrpcServices(@WorkspaceName() workspace: string, @QueryAs(PageQuery) query: PageQuery): Page<GrpcService> {
    return pageOf(this.protos.services(workspace), query, (service) => service);
  }

  @Endpoint('GET /api/grpc/protos', { summary: 'The protos that the workspace sees', query: PageQuery, lists: Protos })
  listProtos(@WorkspaceName() workspace: string, @QueryAs(PageQuery) query: PageQuery): Page<Protos> {
    return pageOf(this.protos.list(workspace), query, (definition) => this.protos.view(definition));
  }

  @Endpoint('GET /api/grpc/protos/{name}', { summary: 'One set of protos', gives: Protos })
  getProtos(@WorkspaceName() workspace: string, @Param('name') name: string): Protos {
    return this.protos.view(this.protos.find(workspace, name));
  }

  @Endpoint('GET /api/grpc/protos/{name}/descriptor-set', { summary: 'The same, compiled', gives: [BINARY] })
  getDescriptorSet(@WorkspaceName() workspace: string, @Param('name') name: string, @Res() reply: FastifyReply): void {
    reply.type(BINARY).send(Buffer.from(this.protos.find(workspace, name).value.descriptors, 'base64'));
  }

  @Endpoint('PUT /api/grpc/protos/{name}', {
    summary: 'Upload one proto, {"files": {NAME: TEXT}}, a form of files or a descriptor set; 201 when it is new',
    body: ['text/plain', 'application/json', 'multipart/form-data', BINARY],
    gives: Protos,
  })
  async putProtos(
    @WorkspaceName() workspace: string,
    @Param('name') name: string,
    @Bytes() bytes: Buffer,
    @Headers('content-type') contentType: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { created, protos } = await this.protos.put(workspace, { name, bytes, contentType });
    reply.status(created ? 201 : 200).send(protos);
  }

  @Endpoint('DELETE /api/grpc/protos/{name}', { summary: 'Delete uploaded protos' })
  deleteProtos(@WorkspaceName() workspace: string, @Param('name') name: string): Promise<void> {
    return this.protos.delete(workspace, name);
  }
}
