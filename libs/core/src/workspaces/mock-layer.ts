import type { DefinitionKind } from '../definitions/index.js';
import type { NearMisses } from '../matching/index.js';
import type { MockRequest, MockResponse, Protocol } from '../messages/index.js';
import type { Exchange } from '../pipeline/index.js';
import { RouteTable } from '../routes/index.js';
import type { MaybePromise } from '../runtime/index.js';
import type { MockTable } from './mock-kind.js';

/** One mocked endpoint, as lists and near misses show it. */
export type MockSummary = {
  readonly protocol: Protocol;
  readonly method: string;
  readonly path: string;
  readonly source: 'file' | 'api' | 'openapi' | 'proto';
  /** A route's id or an `operationId`. */
  readonly id?: string | undefined;
  readonly spec?: string;
  readonly summary?: string | undefined;
  readonly base_paths?: string[];
};

export interface OperationMatch {
  /** Lower wins: the rank of the path that matched. */
  readonly rank: string;
  readonly tags: readonly string[];
  answer(exchange: Exchange): MaybePromise<MockResponse>;
}

/** An API description that is ready to serve. */
export interface SpecMock {
  readonly name: string;
  readonly title: string;
  readonly operations: readonly MockSummary[];
  match(exchange: Exchange): OperationMatch | undefined;
  methodsAt(segments: readonly string[]): string[];
  offerNearMisses(misses: NearMisses<MockSummary>, request: MockRequest): void;
}

/** The mocks of one owner: the files, or a workspace. */
export class MockLayer {
  readonly routes = new RouteTable();
  /** Earlier ones win a tie. */
  specs: readonly SpecMock[] = [];
  /** Those of the other protocols. A table is made when it is first asked for. */
  readonly tables = new Map<DefinitionKind, MockTable>();

  table<Table extends MockTable>(kind: { readonly kind: DefinitionKind; createTable(): Table }): Table {
    let table = this.tables.get(kind.kind);
    if (!table) this.tables.set(kind.kind, (table = kind.createTable()));
    return table as Table;
  }

  /** What the tables mock. */
  get tableSummaries(): MockSummary[] {
    return [...this.tables.values()].flatMap((table) => table.summaries());
  }
}
