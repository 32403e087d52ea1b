import { Controller, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { Bytes, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { Spec } from './spec.dto.js';
import { SpecsService } from './specs.service.js';

const DOCUMENT = ['application/json', 'application/yaml'];

@Controller()
export class SpecsController {
  constructor(@Inject(SpecsService) private readonly specs: SpecsService) {}

  @Endpoint('GET /api/specs', { summary: 'The specs that the workspace sees', query: PageQuery, lists: Spec })
  listSpecs(@WorkspaceName() workspace: string, @QueryAs(PageQuery) query: PageQuery): Page<Spec> {
    return pageOf(this.specs.list(workspace), query, (definition) => this.specs.view(definition));
  }

  @Endpoint('GET /api/specs/{name}', { summary: 'A document as it was written', gives: DOCUMENT })
  getSpec(@WorkspaceName() workspace: string, @Param('name') name: string, @Res() reply: FastifyReply): void {
    const text = this.specs.text(workspace, name);
    reply.type(/^\s*\{/.test(text) ? 'application/json' : 'application/yaml').send(Buffer.from(text));
  }

  @Endpoint('PUT /api/specs/{name}', {
    summary: 'Upload an OpenAPI or Swagger document; 201 when it is new',
    body: DOCUMENT,
    gives: Spec,
  })
  async putSpec(
    @WorkspaceName() workspace: string,
    @Param('name') name: string,
    @Bytes() bytes: Buffer,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { created, spec } = await this.specs.put(workspace, name, bytes);
    reply.status(created ? 201 : 200).send(spec);
  }

  @Endpoint('DELETE /api/specs/{name}', { summary: 'Delete an uploaded document' })
  deleteSpec(@WorkspaceName() workspace: string, @Param('name') name: string): Promise<void> {
    return this.specs.delete(workspace, name);
  }
}
