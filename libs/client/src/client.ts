import { parseJson, stringifyJson } from '@mockforge/core';
import { MockForgeError, VerificationError } from './errors.js';
import type * as Api from './types.js';

export interface ClientOptions {
  /** By default `http://127.0.0.1:9080`. */
  adminUrl?: string | undefined;
  /** The HTTP mock, for `url`. By default `http://127.0.0.1:3000`. */
  mockUrl?: string | undefined;
  token?: string | undefined;
  workspace?: string | undefined;
  /** For each call; by default 60 s. */
  timeoutMs?: number | undefined;
}

const escape = encodeURIComponent;
const trimmed = (url: string): string => url.replace(/\/+$/, '');

/** The admin API, for one workspace. An integer beyond 2^53 is a `bigint` both ways. */
export class MockForgeClient {
  readonly workspace: string;
  /** Where the code under test finds this workspace's mocks. */
  readonly url: string;
  readonly #options: ClientOptions;

  constructor(options: ClientOptions = {}) {
    const { workspace = 'default', mockUrl = 'http://127.0.0.1:3000' } = options;
    this.#options = options;
    this.workspace = workspace;
    this.url = trimmed(mockUrl) + (workspace === 'default' ? '' : `/__mockforge/w/${escape(workspace)}`);
  }

  /** A client for a workspace that exists. */
  in(workspace: string): MockForgeClient {
    return new MockForgeClient({ ...this.#options, workspace });
  }

  /** Makes a workspace, and gives a client for it. */
  async createWorkspace(workspace: Api.WorkspaceChange = {}): Promise<MockForgeClient> {
    return this.in((await this.#call<Api.Workspace>('POST', '/workspaces', workspace)).name);
  }

  listWorkspaces(paging: Api.Paging = {}): Promise<Api.Page<Api.Workspace>> {
    return this.#call('GET', `/workspaces${queryOf(paging)}`);
  }

  getWorkspace(): Promise<Api.Workspace> {
    return this.#call('GET', this.#ownPath);
  }

  updateWorkspace(change: Api.WorkspaceChange): Promise<Api.Workspace> {
    return this.#call('PUT', this.#ownPath, change);
  }

  deleteWorkspace(): Promise<void> {
    return this.#call('DELETE', this.#ownPath);
  }

  exportWorkspace(): Promise<Api.WorkspaceExport> {
    return this.#call('GET', `${this.#ownPath}/export`);
  }

  /** Makes this client's workspace, or replaces what it holds. */
  importWorkspace(exported: Api.WorkspaceExport): Promise<Api.Workspace> {
    return this.#call('POST', `${this.#ownPath}/import`, exported);
  }

  createStub(stub: Api.Stub): Promise<Api.StoredStub> {
    return this.#call('POST', '/stubs', stub);
  }

  listStubs(paging: Api.Paging = {}): Promise<Api.Page<Api.StoredStub>> {
    return this.#call('GET', `/stubs${queryOf(paging)}`);
  }

  getStub(id: string): Promise<Api.StoredStub> {
    return this.#call('GET', `/stubs/${escape(id)}`);
  }

  replaceStub(id: string, stub: Api.Stub): Promise<Api.StoredStub> {
    return this.#call('PUT', `/stubs/${escape(id)}`, stub);
  }

  deleteStub(id: string): Promise<void> {
    return this.#call('DELETE', `/stubs/${escape(id)}`);
  }

  deleteStubs(): Promise<void> {
    return this.#call('DELETE', '/stubs');
  }

  /** `document` is JSON or YAML text, or the parsed document. */
  putSpec(name: string, document: string | object): Promise<Api.Spec> {
    return this.#call('PUT', `/specs/${escape(name)}`, document);
  }

  listSpecs(paging: Api.Paging = {}): Promise<Api.Page<Api.Spec>> {
    return this.#call('GET', `/specs${queryOf(paging)}`);
  }

  /** The document as it was written. */
  async getSpec(name: string): Promise<string> {
    return (await this.#send('GET', `/specs/${escape(name)}`)).text();
  }

  deleteSpec(name: string): Promise<void> {
    return this.#call('DELETE', `/specs/${escape(name)}`);
  }

  listRoutes(paging: Api.Paging = {}): Promise<Api.Page<Api.MockedRoute>> {
    return this.#call('GET', `/routes${queryOf(paging)}`);
  }

  listRequests(
    query: Api.RequestFilter & Api.Paging & { order?: 'asc' | 'desc' } = {},
  ): Promise<Api.Page<Api.RequestEntry>> {
    return this.#call('GET', `/requests${queryOf(query)}`);
  }

  getRequest(id: string): Promise<Api.RequestEntry> {
    return this.#call('GET', `/requests/${escape(id)}`);
  }

  clearRequests(): Promise<void> {
    return this.#call('DELETE', '/requests');
  }

  /** Resolves once the server is listening, with the entries from then on. Leaving the loop closes the stream. */
  async streamRequests(
    filter: Api.RequestFilter = {},
    signal: AbortSignal = new AbortController().signal,
  ): Promise<AsyncGenerator<Api.RequestEntry>> {
    const { body } = await this.#send('GET', `/requests/stream${queryOf(filter)}`, undefined, signal);
    return eventsOf(body as ReadableStream<Uint8Array>);
  }

  verify(verification: Api.Verification): Promise<Api.Verdict> {
    return this.#call('POST', '/requests/verify', verification);
  }

  /** As `verify`, but rejects with a `VerificationError` unless the count is as asked. */
  async expectRequests(verification: Api.Verification): Promise<void> {
    const verdict = await this.verify(verification);
    if (!verdict.ok) throw new VerificationError(verification, verdict);
  }

  getChaos(): Promise<Api.Chaos> {
    return this.#call('GET', '/chaos');
  }

  setChaos(chaos: Api.Chaos): Promise<Api.Chaos> {
    return this.#call('PUT', '/chaos', chaos);
  }

  clearChaos(): Promise<void> {
    return this.#call('DELETE', '/chaos');
  }

  getClock(): Promise<Api.Clock> {
    return this.#call('GET', '/clock');
  }

  setClock(change: Api.ClockChange): Promise<Api.Clock> {
    return this.#call('PUT', '/clock', change);
  }

  reset(): Promise<void> {
    return this.#call('POST', '/reset');
  }

  getStatus(): Promise<Api.Status> {
    return this.#call('GET', '/status');
  }

  get #ownPath(): string {
    return `/workspaces/${escape(this.workspace)}`;
  }

  async #call<T>(method: string, path: string, body?: string | object): Promise<T> {
    const text = await (await this.#send(method, path, body)).text();
    return (text === '' ? undefined : parseJson(text)) as T;
  }

  async #send(method: string, path: string, body?: string | object, signal?: AbortSignal): Promise<Response> {
    const { adminUrl = 'http://127.0.0.1:9080', token, timeoutMs = 60_000 } = this.#options;
    const headers: Record<string, string> = { 'x-mockforge-workspace': this.workspace };
    if (token !== undefined) headers.authorization = `Bearer ${token}`;
    if (body !== undefined)
      headers['content-type'] = typeof body === 'string' ? 'application/yaml' : 'application/json';
    const request = {
      method,
      headers,
      body: typeof body === 'object' ? stringifyJson(body) : body,
      signal: signal ?? AbortSignal.timeout(timeoutMs),
    };
    const response = await fetch(`${trimmed(adminUrl)}/api${path}`, request).catch((cause: unknown) => {
      throw new Error(`No answer from the MockForge admin API at ${adminUrl}. Is it running?`, { cause });
    });
    if (response.ok) return response;
    const text = await response.text();
    const foreign = {
      status: response.status,
      code: 'unexpected_response',
      detail: `${adminUrl} answered ${response.status}: ${text.slice(0, 200)}`,
    };
    throw new MockForgeError(response.headers.has('x-mockforge-error') ? (JSON.parse(text) as Api.Problem) : foreign);
  }
}

function queryOf(query: object): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return given.length === 0
    ? ''
    : `?${new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)])).toString()}`;
}

async function* eventsOf(body: ReadableStream<Uint8Array>): AsyncGenerator<Api.RequestEntry> {
  let unfinished = '';
  for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
    const lines = (unfinished + chunk).split('\n');
    unfinished = lines.pop() ?? '';
    for (const line of lines) if (line.startsWith('data: ')) yield JSON.parse(line.slice(6)) as Api.RequestEntry;
  }
}
