import { existsSync } from 'node:fs';
import path from 'node:path';
import {
  DEFAULT_PROTO_DIR,
  type GrpcConfig,
  type GrpcStubDefinition,
  originOf,
  placeOf,
  type ProtosDefinition,
  type Report,
} from '@mockforge/core';
import { loadLocalProtos, type LocalProtos } from './local-protos.js';

/** The protos that the config and the flags name. Faults go to `report`. */
export async function loadConfiguredProtos(
  config: GrpcConfig,
  { maxBytes, onFile }: Pick<LocalProtos, 'maxBytes' | 'onFile'>,
  report: Report,
): Promise<ProtosDefinition[]> {
  const roots = new Set(config.proto_dir);
  if (roots.size === 0) {
    // It is watched for, so that it may be made later.
    const root = path.resolve(DEFAULT_PROTO_DIR);
    onFile(root);
    if (existsSync(root)) roots.add(root);
  }
  const places = { roots: placeOf(config, 'proto_dir'), descriptorSets: placeOf(config, 'descriptor_set') };
  const descriptorSets = [...new Set(config.descriptor_set)];
  const faultsBefore = report.errors.length;
  const protos = await loadLocalProtos({ roots: [...roots], descriptorSets, places, maxBytes, onFile }, report);
  if (report.errors.length > faultsBefore && originOf(config) === undefined) {
    const fix = 'To start without gRPC, set grpc.enabled or MOCKFORGE_GRPC_ENABLED to false.';
    report.error({ message: `./${DEFAULT_PROTO_DIR} is loaded because it exists.`, fix });
  }
  return protos;
}

/** The config's stubs by id. Faults go to `report`. */
export function configuredStubs({ stubs, overrides }: GrpcConfig, report: Report): Map<string, GrpcStubDefinition> {
  const byId = new Map<string, GrpcStubDefinition>();
  for (const [index, stub] of [...stubs, ...overrides].entries()) {
    const id = stub.id ?? `grpc-stub-${index + 1}`;
    if (byId.has(id))
      report.error({ place: placeOf(stub, 'id'), message: `Two gRPC stubs have the id "${id}".`, fix: 'Rename one.' });
    // One that lacks a required key has been reported already.
    if ([stub.service, stub.method, stub.response].every(Boolean)) byId.set(id, stub);
  }
  return byId;
}
