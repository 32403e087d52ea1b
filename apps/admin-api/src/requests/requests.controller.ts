import { Runtime } from '@mockforge/platform';
import { Controller, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf } from '../api/page.js';
import { entryView } from './entry-view.js';
import { RequestStreams } from './request-streams.js';
import { RequestEntry, RequestFilter, RequestsQuery, Verdict, Verification } from './requests.dto.js';
import { RequestsService } from './requests.service.js';

@Controller()
export class RequestsController {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(RequestsService) private readonly requests: RequestsService,
    @Inject(RequestStreams) private readonly streams: RequestStreams,
  ) {}

  @Endpoint('GET /api/requests', { summary: 'The journal', query: RequestsQuery, lists: RequestEntry })
  async listRequests(
    @WorkspaceName() workspace: string,
    @QueryAs(RequestsQuery) query: RequestsQuery,
  ): Promise<Page<RequestEntry>> {
    return pageOf(await this.requests.list(workspace, query), query, entryView);
  }

  @Endpoint('DELETE /api/requests', { summary: 'Clear the journal' })
  clearRequests(@WorkspaceName() workspace: string): Promise<void> {
    return this.requests.clear(this.runtime.engine.catalog.workspace(workspace).name);
  }

  @Endpoint('GET /api/requests/stream', {
    summary: 'New entries, as server-sent events',
    query: RequestFilter,
    gives: ['text/event-stream'],
  })
  streamRequests(
    @WorkspaceName() workspace: string,
    @QueryAs(RequestFilter) filter: RequestFilter,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.streams.open(workspace, filter, reply);
  }

  @Endpoint('POST /api/requests/verify', {
    summary: 'Count the requests that match',
    body: Verification,
    gives: Verdict,
  })
  verifyRequests(
    @WorkspaceName() workspace: string,
    @BodyAs(Verification) verification: Verification,
  ): Promise<Verdict> {
    return this.requests.verify(workspace, verification);
  }

  @Endpoint('GET /api/requests/{id}', { summary: 'One entry', gives: RequestEntry })
  async getRequest(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<RequestEntry> {
    return entryView(await this.requests.get(workspace, id));
  }
}
