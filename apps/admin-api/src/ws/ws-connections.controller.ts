import { Runtime } from '@mockforge/platform';
import { Controller, Inject, Param } from '@nestjs/common';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, QueryAs, WorkspaceName } from '../api/inputs.js';
import type { Page } from '../api/page.js';
import { WsConnectionsService } from './ws-connections.service.js';
import { WsEndpointsService } from './ws-endpoints.service.js';
import { CloseQuery, ConnectionsQuery, WsConnection, WsMessage, WsOverview, WsReach } from './ws.dto.js';

@Controller()
export class WsConnectionsController {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(WsEndpointsService) private readonly endpoints: WsEndpointsService,
    @Inject(WsConnectionsService) private readonly connections: WsConnectionsService,
  ) {}

  @Endpoint('GET /api/ws', { summary: 'The WebSocket mock as the workspace sees it', gives: WsOverview })
  async getWsOverview(@WorkspaceName() workspace: string): Promise<WsOverview> {
    return {
      url: this.runtime.project.config.ws_url ?? this.runtime.urls.ws,
      endpoints: this.endpoints.summaries(workspace),
      connections: (await this.connections.list(workspace, { offset: 0, limit: 0 })).total,
    };
  }

  @Endpoint('GET /api/ws/connections', {
    summary: 'The open connections on all replicas, oldest first',
    query: ConnectionsQuery,
    lists: WsConnection,
  })
  listWsConnections(
    @WorkspaceName() workspace: string,
    @QueryAs(ConnectionsQuery) query: ConnectionsQuery,
  ): Promise<Page<WsConnection>> {
    return this.connections.list(workspace, query);
  }

  @Endpoint('DELETE /api/ws/connections', {
    summary: 'Close all connections, or those that pass the filter',
    query: CloseQuery,
    gives: WsReach,
  })
  async closeWsConnections(
    @WorkspaceName() workspace: string,
    @QueryAs(CloseQuery) query: CloseQuery,
  ): Promise<WsReach> {
    return { connections: await this.connections.close(workspace, query) };
  }

  @Endpoint('POST /api/ws/broadcast', {
    summary: 'Send to all connections, or to those that pass the filter',
    body: WsMessage,
    gives: WsReach,
  })
  async broadcastWsMessage(
    @WorkspaceName() workspace: string,
    @BodyAs(WsMessage) message: WsMessage,
  ): Promise<WsReach> {
    return { connections: await this.connections.send(workspace, message) };
  }

  @Endpoint('GET /api/ws/connections/{id}', { summary: 'One open connection', gives: WsConnection })
  getWsConnection(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<WsConnection> {
    return this.connections.get(workspace, id);
  }

  @Endpoint('POST /api/ws/connections/{id}/send', { summary: 'Send to one connection', body: WsMessage })
  async sendWsMessage(
    @WorkspaceName() workspace: string,
    @Param('id') id: string,
    @BodyAs(WsMessage) message: WsMessage,
  ): Promise<void> {
    await this.connections.send(workspace, message, id);
  }

  @Endpoint('DELETE /api/ws/connections/{id}', { summary: 'Close one connection', query: CloseQuery })
  async closeWsConnection(
    @WorkspaceName() workspace: string,
    @Param('id') id: string,
    @QueryAs(CloseQuery) query: CloseQuery,
  ): Promise<void> {
    await this.connections.close(workspace, query, id);
  }
}
