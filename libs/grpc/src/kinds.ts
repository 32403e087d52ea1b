import type { MockKind } from '@mockforge/core';
import { ProtoSet } from './protos/proto-set.js';
import { ProtoTable } from './protos/proto-table.js';
import { Stub } from './stubs/stub.js';
import { StubTable } from './stubs/stub-table.js';

export const protoSets: MockKind<'protos', ProtoSet, ProtoTable> = {
  kind: 'protos',
  createTable: () => new ProtoTable(),
  compile: ({ value }, context) => ProtoSet.compile(value, context),
};

/** Whether a stub fits depends on other definitions, so whoever takes one in calls `GrpcMocks.check`. */
export const grpcStubs: MockKind<'grpcStub', Stub, StubTable> = {
  kind: 'grpcStub',
  createTable: () => new StubTable(),
  compile: ({ key, sequence, value }, { settings, templates, source }) =>
    new Stub(key, sequence, value, { settings, templates, source }),
};
