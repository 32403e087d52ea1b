import {
  type Catalog,
  DEFAULT_WS_PATH,
  FILES,
  type MockKind,
  type MockRequest,
  type MockSummary,
  type MockTable,
  NearMisses,
  type PathParameters,
  PathTree,
  Refusal,
  Report,
  type Workspace,
} from '@mockforge/core';
import { Endpoint } from './endpoint.js';

export interface EndpointMatch {
  readonly endpoint: Endpoint;
  readonly pathParameters: PathParameters;
}

/** One owner's endpoints. */
export class EndpointTable implements MockTable<Endpoint> {
  readonly #byId = new Map<string, Endpoint>();
  readonly #byPath = new PathTree<Set<Endpoint>>();

  get(id: string): Endpoint | undefined {
    return this.#byId.get(id);
  }

  /** Oldest first. */
  all(): Endpoint[] {
    return [...this.#byId.values()];
  }

  get size(): number {
    return this.#byId.size;
  }

  set(id: string, endpoint: Endpoint): void {
    this.delete(id);
    this.#byId.set(id, endpoint);
    this.#byPath.ensure(endpoint.pattern, () => new Set()).add(endpoint);
  }

  delete(id: string): void {
    const endpoint = this.#byId.get(id);
    if (!endpoint) return;
    this.#byId.delete(id);
    const peers = this.#byPath.ensure(endpoint.pattern, () => new Set());
    peers.delete(endpoint);
    if (peers.size === 0) this.#byPath.delete(endpoint.pattern);
  }

  summaries(): MockSummary[] {
    return this.all().map(({ summary }) => summary);
  }

  /** As with routes: a file's in their order, those of the admin API newest first. */
  match(segments: readonly string[]): EndpointMatch[] {
    const matches = this.#byPath
      .match(segments)
      .flatMap(({ value, captures }) =>
        [...value].map((endpoint) => ({ endpoint, pathParameters: { names: endpoint.pattern.names, captures } })),
      );
    return matches.sort(
      ({ endpoint: a }, { endpoint: b }) => (a.sequence - b.sequence) * (a.source === 'api' ? -1 : 1),
    );
  }
}

export const wsEndpoints: MockKind<'wsEndpoint', Endpoint, EndpointTable> = {
  kind: 'wsEndpoint',
  createTable: () => new EndpointTable(),
  compile: ({ key, sequence, value }, context) => new Endpoint(key, sequence, value, context),
};

/** A `ws` replica whose admin has no WebSocket setting at all still echoes at the usual path. */
function builtInEcho({ settings, templates }: Catalog): EndpointMatch {
  const context = { settings, templates, report: new Report(), source: 'file' } as const;
  const endpoint = new Endpoint('main', 0, { endpoint: { path: DEFAULT_WS_PATH } }, context);
  return { endpoint, pathParameters: { names: [], captures: [] } };
}

/** The most literal path wins, and then the nearest layer. @throws Refusal with the near misses. */
export function findEndpoint(catalog: Catalog, workspace: Workspace, request: MockRequest): EndpointMatch {
  const tables = workspace.layers.map((layer) => layer.table(wsEndpoints));
  let best: EndpointMatch | undefined;
  for (const match of tables.flatMap((table) => table.match(request.segments)))
    if (!best || match.endpoint.pattern.rank < best.endpoint.pattern.rank) best = match;
  if (best) return best;
  if (request.path === DEFAULT_WS_PATH && catalog.layer(FILES).table(wsEndpoints).size === 0)
    return builtInEcho(catalog);
  const misses = new NearMisses<MockSummary>();
  for (const { summary, pattern } of tables.flatMap((table) => table.all()))
    misses.offer(summary, pattern, request, () => []);
  const { nearest } = misses;
  const hint = nearest[0] ? `The nearest is ${nearest[0].path}.` : 'GET /api/ws on the admin port lists them all.';
  throw new Refusal('no_match', `There is no WebSocket endpoint at ${request.path}. ${hint}`, {
    members: { near_misses: nearest },
  });
}
