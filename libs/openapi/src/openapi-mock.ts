import {
  type Exchange,
  InputError,
  type MockRequest,
  type MockSettings,
  type MockSummary,
  type NearMisses,
  type OperationMatch,
  PathPattern,
  PathTree,
  type SpecMock,
  type TemplateEngine,
  writtenText,
} from '@mockforge/core';
import { auditOperation, auditResponses, auditSchemas } from './audit.js';
import type { Backend } from './backend.js';
import type { ApiDocument } from './load/api-document.js';
import { listOperations } from './model/list-operations.js';
import type { OperationEntry } from './model/operation.js';
import { OperationMock } from './operation-mock.js';
import { Toolkit } from './toolkit.js';

/** An operation at one of its paths: the bare one, or one under a base path. */
interface Mount {
  readonly operation: OperationMock;
  readonly pattern: PathPattern;
}

export class MountMatch implements OperationMatch {
  constructor(
    readonly mount: Mount,
    private readonly captures: readonly string[],
  ) {}

  get rank(): string {
    return this.mount.pattern.rank;
  }

  get tags(): readonly string[] {
    return this.mount.operation.tags;
  }

  fitness(exchange: Exchange): number {
    return this.#enter(exchange).fitness(exchange);
  }

  answer(exchange: Exchange, backend?: Backend): ReturnType<OperationMatch['answer']> {
    return this.#enter(exchange).answer(exchange, backend);
  }

  #enter(exchange: Exchange): OperationMock {
    exchange.pathParameters = { names: this.mount.pattern.names, captures: this.captures };
    return this.mount.operation;
  }
}

/** Routes requests to the operations of one description. */
export class OpenApiMock implements SpecMock {
  readonly name: string;
  readonly title: string;
  readonly operations: readonly MockSummary[];
  readonly toolkit: Toolkit;
  readonly mocks: readonly OperationMock[];
  readonly #mounts: Mount[] = [];
  readonly #tree = new PathTree<Mount[]>();

  /** Faults go to the document's report. */
  constructor(
    readonly document: ApiDocument,
    settings: MockSettings,
    templates: TemplateEngine,
  ) {
    const info = document.object(document.root.info) ?? {};
    this.name = document.name;
    this.title = [writtenText(info, 'title') ?? document.name, writtenText(info, 'version')].join(' ').trim();
    this.toolkit = new Toolkit(document, settings, templates);
    this.mocks = listOperations(document, settings.basePath)
      .map((entry) => new OperationMock(entry, this.toolkit))
      .filter((mock) => this.#mount(mock));
    this.operations = this.mocks.map(({ summary }) => summary);
    // An unknown name is then a load error, which cannot wait for the first use.
    if (settings.expandTemplates === true) for (const mock of this.mocks) auditResponses(mock, this.toolkit);
  }

  get entries(): OperationEntry[] {
    return this.mocks.map(({ entry }) => entry);
  }

  match(exchange: Exchange): OperationMatch | undefined {
    const { method, segments } = exchange.request;
    let best: MountMatch[] = [];
    for (const { value: mounts, captures } of this.#tree.match(segments)) {
      const wanted =
        method === 'HEAD' && !mounts.some(({ operation }) => operation.entry.method === method) ? 'GET' : method;
      for (const mount of mounts) {
        if (mount.operation.entry.method !== wanted) continue;
        const leading = best[0]?.rank;
        if (leading === undefined || mount.pattern.rank < leading) best = [new MountMatch(mount, captures)];
        else if (mount.pattern.rank === leading) best.push(new MountMatch(mount, captures));
      }
    }
    if (best.length < 2) return best[0];
    const scores = best.map((match) => match.fitness(exchange));
    return best[scores.indexOf(Math.max(...scores))];
  }

  methodsAt(segments: readonly string[]): string[] {
    return this.#tree.match(segments).flatMap(({ value }) => value.map(({ operation }) => operation.entry.method));
  }

  offerNearMisses(misses: NearMisses<MockSummary>, request: MockRequest): void {
    for (const { operation, pattern } of this.#mounts) {
      const { method } = operation.entry;
      misses.offer(operation.summary, pattern, request, () =>
        method === request.method ? [] : [{ in: 'method', expected: method, actual: request.method }],
      );
    }
  }

  /** Reads all that serving would read only on first use, and reports what is wrong with it. */
  audit(): void {
    for (const mock of this.mocks) {
      auditOperation(mock, this.toolkit);
      auditResponses(mock, this.toolkit);
    }
    auditSchemas(this.toolkit);
  }

  #mount(operation: OperationMock): boolean {
    const { method, path, basePaths, raw } = operation.entry;
    const template = path.replace(/[?#].*/s, '');
    const paths = ['', ...basePaths].flatMap((base) =>
      template === '/' && base !== '' ? [base, `${base}/`] : base + template,
    );
    for (const [index, each] of paths.entries()) {
      try {
        const mount = { operation, pattern: new PathPattern(each, { wildcards: false }) };
        this.#tree.ensure(mount.pattern, () => []).push(mount);
        this.#mounts.push(mount);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.toolkit.document.warn(raw, undefined, `${method} ${each} is left out. ${error.message}`);
        if (index === 0) return false;
      }
    }
    return true;
  }
}
