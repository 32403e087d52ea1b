import { randomUUID } from 'node:crypto';
import {
  type Fault,
  InputError,
  type LoadedWsEndpoint,
  placeOf,
  Refusal,
  Report,
  type WsEndpointDefinition,
} from '@mockforge/core';
import { Runtime, servesWebSocket } from '@mockforge/platform';
import { loadEndpoint, wsEndpoints } from '@mockforge/ws';
import { Inject, Injectable } from '@nestjs/common';
import { restoreCredentials } from '../api/upstream-credentials.js';
import { takeIdFromUrl } from '../api/url-id.js';
import { ControlPlane } from '../control/control-plane.js';
import { ownDefinitions } from '../control/definitions.js';
import type { WsEndpointSummary } from './ws.dto.js';

const NO_LISTENER: Fault = {
  message: 'This server has no WebSocket port open, so the endpoint is stored but not served.',
  fix: 'Start it with --ws-port 3001.',
};

@Injectable()
export class WsEndpointsService {
  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(ControlPlane) private readonly control: ControlPlane,
  ) {}

  /** The workspace's own, newest first. */
  list(workspace: string): WsEndpointDefinition[] {
    return [...ownDefinitions(this.runtime.engine.catalog, workspace, 'wsEndpoint').values()]
      .map(({ value }) => value.endpoint)
      .reverse();
  }

  /** With those that it sees beneath its own. */
  summaries(workspace: string): WsEndpointSummary[] {
    const all = this.runtime.engine.catalog
      .workspace(workspace)
      .layers.flatMap((layer) => layer.table(wsEndpoints).all());
    return all.map(({ id, pattern, source, mode, script }) => ({
      id,
      path: pattern.source,
      source,
      mode,
      timing: script?.timing,
      duration_ms: script?.durationMs,
    }));
  }

  get(workspace: string, id: string): WsEndpointDefinition {
    const found = ownDefinitions(this.runtime.engine.catalog, workspace, 'wsEndpoint').get(id);
    if (!found)
      throw new Refusal(
        'not_found',
        `The workspace ${workspace} has no WebSocket endpoint ${JSON.stringify(id)} of its own.`,
      );
    return found.value.endpoint;
  }

  create(workspace: string, endpoint: WsEndpointDefinition): Promise<Fault[]> {
    restoreCredentials(endpoint);
    return this.#put(workspace, endpoint, (id, existing) => {
      const max = this.runtime.project.config.limits.max_stubs;
      if (existing.has(id))
        throw new Refusal(
          'conflict',
          `There is an endpoint ${JSON.stringify(id)} already. Change it with PUT /api/ws/endpoints/${id}.`,
        );
      if (existing.size >= max)
        throw new Refusal('conflict', `A workspace may have ${max} endpoints. Delete some, or raise limits.max_stubs.`);
    });
  }

  replace(workspace: string, id: string, endpoint: WsEndpointDefinition): Promise<Fault[]> {
    takeIdFromUrl(endpoint, id);
    restoreCredentials(endpoint, this.get(workspace, id));
    return this.#put(workspace, endpoint, () => void this.get(workspace, id));
  }

  /** With no id, all of the workspace's. */
  async delete(workspace: string, id?: string): Promise<void> {
    await this.control.write((catalog) => {
      if (id !== undefined) this.get(workspace, id);
      return ownDefinitions(catalog, workspace, 'wsEndpoint').size === 0
        ? []
        : [{ delete: { workspace, kind: 'wsEndpoint', key: id } }];
    });
  }

  /** Oldest first. A replay file travels as its text. */
  export(workspace: string): WsEndpointDefinition[] {
    return [...ownDefinitions(this.runtime.engine.catalog, workspace, 'wsEndpoint').values()].map(
      ({ value: { endpoint, replayFile } }) =>
        replayFile ? { ...endpoint, replay_file: undefined, replay: replayFile.text } : endpoint,
    );
  }

  /** @throws InputError */
  async import(exported: { ws_endpoints: WsEndpointDefinition[] }): Promise<[id: string, LoadedWsEndpoint][]> {
    const [report, place] = [new Report(), placeOf(exported, 'ws_endpoints')];
    const max = this.runtime.project.config.limits.max_stubs;
    if (exported.ws_endpoints.length > max)
      throw new InputError({
        place,
        message: `A workspace may have ${max} endpoints.`,
        fix: 'Raise limits.max_stubs.',
      });
    const loaded = [];
    for (const endpoint of exported.ws_endpoints) loaded.push(await this.#load(endpoint, report));
    if (new Map(loaded).size < loaded.length) report.error({ place, message: 'Two endpoints have the same id.' });
    report.throwIfFailed();
    return loaded;
  }

  /** An endpoint that came over the network, as it is stored: with its id and its replay file. Faults go to `report`. */
  async #load(endpoint: WsEndpointDefinition, report: Report): Promise<[id: string, LoadedWsEndpoint]> {
    const { files, limits } = this.runtime.project.config;
    if (endpoint.record_file !== undefined) {
      report.error({
        place: placeOf(endpoint, 'record_file'),
        message: 'Only a config file may name a file to write.',
        fix: 'Set mode to record, and fetch the result from /api/ws/recordings.',
      });
    }
    const access = { filesRoot: files.root, maxBytes: limits.max_document_bytes };
    return [(endpoint.id ??= randomUUID()), await loadEndpoint(endpoint, access, report)];
  }

  async #put(
    workspace: string,
    endpoint: WsEndpointDefinition,
    check: (id: string, existing: ReadonlyMap<string, unknown>) => void,
  ): Promise<Fault[]> {
    const report = new Report();
    const [id, loaded] = await this.#load(endpoint, report);
    await this.#checkUpstream(endpoint, report);
    const { config } = this.runtime;
    if (!this.control.leader && !servesWebSocket(config)) report.warn(NO_LISTENER);
    return this.control.write((catalog) => {
      check(id, ownDefinitions(catalog, workspace, 'wsEndpoint'));
      return [this.control.put(workspace, 'wsEndpoint', id, loaded)];
    }, report);
  }

  /** Each connection is checked again; this only tells the caller now. A name that does not resolve here may do so on a replica. */
  async #checkUpstream(endpoint: WsEndpointDefinition, report: Report): Promise<void> {
    const { upstream_url: url } = endpoint;
    if (url === undefined || !URL.canParse(url)) return;
    await this.runtime.outbound.allowedAddress(new URL(url)).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      const fault = { place: placeOf(endpoint, 'upstream_url'), message: error.message };
      if (error.code === 'forbidden') report.error(fault);
      else report.warn(fault);
    });
  }
}
