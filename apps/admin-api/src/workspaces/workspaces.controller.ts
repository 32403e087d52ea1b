import { Controller, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, Bytes, parseBody, QueryAs } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { TransferService } from './transfer.service.js';
import { WorkspaceChange, WorkspaceExport, WorkspaceView } from './workspaces.dto.js';
import { WorkspacesService } from './workspaces.service.js';

@Controller()
export class WorkspacesController {
  constructor(
    @Inject(WorkspacesService) private readonly workspaces: WorkspacesService,
    @Inject(TransferService) private readonly transfer: TransferService,
  ) {}

  @Endpoint('GET /api/workspaces', { summary: 'All workspaces', query: PageQuery, lists: WorkspaceView })
  listWorkspaces(@QueryAs(PageQuery) query: PageQuery): Page<WorkspaceView> {
    return pageOf(this.workspaces.list(), query, (workspace) => this.workspaces.view(workspace));
  }

  @Endpoint('POST /api/workspaces', {
    summary: 'Make a workspace',
    body: WorkspaceChange,
    gives: WorkspaceView,
    status: 201,
  })
  async createWorkspace(@BodyAs(WorkspaceChange) change: WorkspaceChange): Promise<WorkspaceView> {
    return this.workspaces.view(await this.workspaces.create(change));
  }

  @Endpoint('POST /api/workspaces/import', {
    summary: 'Make a workspace from an export, under its name',
    body: WorkspaceExport,
    gives: WorkspaceView,
    status: 201,
  })
  async importWorkspace(@Bytes() bytes: Buffer): Promise<WorkspaceView> {
    return this.workspaces.view((await this.transfer.import(parseBody(bytes))).workspace);
  }

  @Endpoint('GET /api/workspaces/{name}', { summary: 'One workspace', gives: WorkspaceView })
  getWorkspace(@Param('name') name: string): WorkspaceView {
    return this.workspaces.view(this.workspaces.get(name));
  }

  @Endpoint('PUT /api/workspaces/{name}', {
    summary: 'Change the fields that are given',
    body: WorkspaceChange,
    gives: WorkspaceView,
  })
  async updateWorkspace(
    @Param('name') name: string,
    @BodyAs(WorkspaceChange) change: WorkspaceChange,
  ): Promise<WorkspaceView> {
    return this.workspaces.view(await this.workspaces.update(name, change));
  }

  @Endpoint('DELETE /api/workspaces/{name}', { summary: 'Delete a workspace and all that it holds' })
  deleteWorkspace(@Param('name') name: string): Promise<void> {
    return this.workspaces.delete(name);
  }

  @Endpoint('GET /api/workspaces/{name}/export', {
    summary: "A workspace's definitions, with its secrets encrypted",
    gives: WorkspaceExport,
  })
  exportWorkspace(@Param('name') name: string): WorkspaceExport {
    return this.transfer.export(name);
  }

  @Endpoint('POST /api/workspaces/{name}/import', {
    summary: 'Replace a workspace with an export; 201 when it is new',
    body: WorkspaceExport,
    gives: WorkspaceView,
  })
  async importIntoWorkspace(
    @Param('name') name: string,
    @Bytes() bytes: Buffer,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { created, workspace } = await this.transfer.import(parseBody(bytes), name);
    reply.status(created ? 201 : 200).send(this.workspaces.view(workspace));
  }
}
