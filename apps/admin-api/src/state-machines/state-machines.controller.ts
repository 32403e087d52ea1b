import { Controller, Inject, Param } from '@nestjs/common';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { ResourcesQuery, ResourceView, StateChange, StateMachineView } from './state-machines.dto.js';
import { machineView, StateMachinesService } from './state-machines.service.js';

@Controller()
export class StateMachinesController {
  constructor(@Inject(StateMachinesService) private readonly machines: StateMachinesService) {}

  @Endpoint('GET /api/state-machines', {
    summary: "The config's state machines",
    query: PageQuery,
    lists: StateMachineView,
  })
  listStateMachines(@QueryAs(PageQuery) query: PageQuery): Page<StateMachineView> {
    return pageOf(this.machines.list(), query, machineView);
  }

  @Endpoint('GET /api/state-machines/{name}', { summary: 'One state machine', gives: StateMachineView })
  getStateMachine(@Param('name') name: string): StateMachineView {
    return machineView(this.machines.get(name));
  }

  @Endpoint('GET /api/state-machines/{name}/resources', {
    summary: 'The resources that the workspace has seen, by id',
    query: ResourcesQuery,
    lists: ResourceView,
  })
  async listResources(
    @WorkspaceName() workspace: string,
    @Param('name') name: string,
    @QueryAs(ResourcesQuery) query: ResourcesQuery,
  ): Promise<Page<ResourceView>> {
    return pageOf(await this.machines.listResources(workspace, name, query.state), query, (resource) => resource);
  }

  @Endpoint('GET /api/state-machines/{name}/resources/{id}', { summary: "A resource's state", gives: ResourceView })
  getResource(
    @WorkspaceName() workspace: string,
    @Param('name') name: string,
    @Param('id') id: string,
  ): Promise<ResourceView> {
    return this.machines.getResource(workspace, name, id);
  }

  @Endpoint('PUT /api/state-machines/{name}/resources/{id}', {
    summary: 'Put a resource into any state',
    body: StateChange,
    gives: ResourceView,
  })
  setResource(
    @WorkspaceName() workspace: string,
    @Param('name') name: string,
    @Param('id') id: string,
    @BodyAs(StateChange) change: StateChange,
  ): Promise<ResourceView> {
    return this.machines.setResource(workspace, name, id, change);
  }

  @Endpoint('DELETE /api/state-machines/{name}/resources/{id}', { summary: 'Forget a resource' })
  forgetResource(
    @WorkspaceName() workspace: string,
    @Param('name') name: string,
    @Param('id') id: string,
  ): Promise<void> {
    return this.machines.forgetResource(workspace, name, id);
  }
}
