import { randomUUID } from 'node:crypto';
import {
  type Catalog,
  type CompileContext,
  DEFAULT_WORKSPACE,
  FILES,
  type GrpcStubDefinition,
  MockLayer,
  type ProtosDefinition,
  Report,
} from '@mockforge/core';
import { GrpcMocks, ProtoSet, protoSets, Stub } from '@mockforge/grpc';

export type StoredGrpcStub = GrpcStubDefinition & { id: string };

export const withId = (stub: GrpcStubDefinition): StoredGrpcStub =>
  Object.assign(stub, { id: stub.id ?? randomUUID() });

const contextOf = ({ settings, templates }: Catalog, report: Report): CompileContext => ({
  settings,
  templates,
  report,
  source: 'api',
});

/** Reports each way in which `stub` does not fit the protos of `layers`. */
export function checkStub(stub: StoredGrpcStub, layers: readonly MockLayer[], catalog: Catalog, report: Report): void {
  new GrpcMocks(layers).check(new Stub(stub.id, 0, stub, contextOf(catalog, report)), report);
}

/** Tries the stubs of an export against what the workspace `name` would see with its protos. @throws InputError */
export function checkImport(
  name: string,
  protos: readonly ProtosDefinition[],
  stubs: readonly StoredGrpcStub[],
  catalog: Catalog,
): void {
  if (stubs.length === 0) return;
  const [own, report] = [new MockLayer(), new Report()];
  for (const each of protos) own.table(protoSets).set(each.name, ProtoSet.compile(each, contextOf(catalog, report)));
  const shared = [DEFAULT_WORKSPACE, FILES].filter((owner) => owner !== name).map((owner) => catalog.layer(owner));
  for (const stub of stubs) checkStub(stub, [own, ...shared], catalog, report);
  report.throwIfFailed();
}
