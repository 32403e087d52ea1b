import type { Definition, DefinitionKind } from '../definitions/index.js';
import type { Report } from '../errors/index.js';
import type { TemplateEngine } from '../templates/index.js';
import type { MockSummary } from './mock-layer.js';
import type { MockSettings } from './settings.js';

export interface CompileContext {
  readonly settings: MockSettings;
  readonly templates: TemplateEngine;
  readonly report: Report;
  readonly source: 'file' | 'api';
}

/** One owner's mocks of one kind, by the key of their definitions. */
export interface MockTable<Mock = unknown> {
  set(key: string, mock: Mock): void;
  delete(key: string): void;
  summaries(): MockSummary[];
}

/** How a feature library's definitions become mocks. The catalog keeps a table of each kind in each layer. */
export interface MockKind<
  Kind extends DefinitionKind = DefinitionKind,
  Mock = unknown,
  Table extends MockTable<Mock> = MockTable<Mock>,
> {
  readonly kind: Kind;
  createTable(): Table;
  /** Faults go to the context's report, or are thrown as an `InputError`. */
  compile(definition: Definition<Kind>, context: CompileContext): Mock;
}
