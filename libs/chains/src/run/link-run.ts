import type { LinkResult } from '@mockforge/client';
import { InputError, type Json, openFileBody, Refusal, setMember } from '@mockforge/core';
import { type Answer, explainFailure, type OutboundClient } from '@mockforge/outbound';
import type { PlannedLink } from '../plan/plan.js';
import type { Draft } from '../plan/request-template.js';
import type { LinkResponse } from '../plan/response-path.js';
import { LinkScripts } from '../scripts/link-scripts.js';
import type { ScriptSandbox } from '../scripts/sandbox.js';
import type { RunState } from './run-state.js';
import { fromWire, toWire, type WireRequest } from './wire.js';

/** What the links of one run share. */
export interface RunContext {
  readonly state: RunState;
  readonly outbound: OutboundClient;
  readonly sandbox: ScriptSandbox;
  readonly scriptMemoryBytes: number;
  readonly mockUrl: string | undefined;
  readonly trusts: (url: URL) => boolean;
  /** Its reason is an `InputError`. */
  readonly signal: AbortSignal;
  /** Since the start of the run. */
  elapsedMs(): number;
}

export const roundedMs = (ms: number): number => Math.round(ms * 10) / 10;

/** One link, from its templates to its extracted values. */
export class LinkRun {
  readonly #result: LinkResult;
  readonly #scripts: LinkScripts;

  constructor(
    private readonly link: PlannedLink,
    private readonly context: RunContext,
  ) {
    const started = context.elapsedMs();
    this.#result = { id: link.id, status: 'successful', started_ms: started, duration_ms: 0, variables: {}, logs: [] };
    this.#scripts = new LinkScripts(link, context, this.#result.logs, (name, value) => this.#set(name, value));
  }

  skip(reason: string): LinkResult {
    return { ...this.#result, status: 'skipped', error: reason };
  }

  async run(): Promise<LinkResult> {
    const result = this.#result;
    try {
      await this.#steps();
    } catch (error) {
      if (!(error instanceof InputError || error instanceof Refusal)) throw error;
      this.context.state.responses.delete(this.link.id);
      Object.assign(result, { status: 'failed', error: error.message });
    }
    return { ...result, duration_ms: roundedMs(this.context.elapsedMs() - result.started_ms) };
  }

  async #steps(): Promise<void> {
    const { link } = this;
    const { state } = this.context;
    const nowMs = state.workspace.nowMs();
    const draft = await this.#scripts.before(() => link.request.render(state.scope(`link ${link.id}`, nowMs)));
    const file = draft.body === undefined ? link.request.file?.(state.scope(`file ${link.id}`, nowMs)) : undefined;
    const response = await this.#exchange(draft, file);
    if (link.expectedStatus?.length && !link.expectedStatus.includes(response.status))
      throw new InputError({
        message: `Expected status ${link.expectedStatus.join(' or ')}, and got ${response.status}.`,
      });
    state.responses.set(link.id, response);
    const missing = this.#extract(response, [...link.extract.keys()]);
    const changed = await this.#scripts.after(draft, response);
    if (changed) {
      state.responses.set(link.id, changed.response);
      const encoding = changed.response.body === response.body ? this.#result.response?.body_encoding : undefined;
      this.#result.response = { ...changed.response, body_encoding: encoding };
    }
    // The script may have added what a path looks for. A value that it has set itself stands.
    const names = [...link.extract.keys()].filter((name) => !changed?.variables.includes(name));
    const [lacking] = changed ? this.#extract(changed.response, names) : missing;
    if (lacking === undefined) return;
    throw new InputError({
      message: `Cannot extract ${lacking}: the response (${response.status}) has nothing at ${link.extract.get(lacking)?.source ?? ''}.`,
      fix: 'Check the path, or add `?? null` if the value is optional.',
    });
  }

  #set(name: string, value: Json): void {
    this.context.state.setVariable(name, value);
    setMember(this.#result.variables, name, value);
  }

  /** Gives the names that it found nothing for. */
  #extract(response: LinkResponse, names: readonly string[]): string[] {
    const scope = this.context.state.scope(`extract ${this.link.id}`);
    return names.filter((name) => {
      const value = this.link.extract.get(name)?.read(response, scope);
      if (value !== undefined) this.#set(name, value);
      return value === undefined;
    });
  }

  async #exchange(draft: Draft, file: string | undefined): Promise<LinkResponse> {
    const { state, mockUrl } = this.context;
    const wire = toWire(draft, state.workspace.name, mockUrl);
    const { method, url, headers } = wire;
    state.charge(wire.body?.length ?? 0);
    const shownUrl = url.origin + url.pathname + url.search;
    this.#result.request = { method, url: shownUrl, headers, body: draft.body, body_file: file };
    const startedMs = performance.now();
    const answer = await this.#send(wire, file);
    const [response, isBinary] = fromWire(answer, roundedMs(performance.now() - startedMs));
    state.charge(answer.bytes.length);
    this.#result.response = { ...response, body_encoding: isBinary ? 'base64' : undefined };
    return response;
  }

  async #send({ url, ...request }: WireRequest, file: string | undefined): Promise<Answer> {
    const { outbound, trusts, signal, state } = this.context;
    const { timeoutSecs, expectedStatus } = this.link;
    const { maxBodyBytes, outbound: settings } = state.workspace.settings;
    const timeoutMs = timeoutSecs === undefined ? settings.timeoutMs : Math.ceil(timeoutSecs * 1000);
    const deadline = new AbortController();
    const abort = (): void => deadline.abort();
    const timer = setTimeout(abort, timeoutMs);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      return await outbound.call(url, {
        ...request,
        body: file === undefined ? request.body : () => openFileBody(file, 'binary_file'),
        trusts,
        finalStatuses: expectedStatus,
        limit: { bytes: maxBodyBytes, setting: 'limits.max_body_bytes' },
        signal: deadline.signal,
      });
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof Refusal) throw error;
      const late = `It timed out after ${timeoutMs} ms. Raise the link's timeoutSecs if the server is that slow.`;
      const failed = explainFailure(error, 'Check the request, and that its server is up.');
      const cause = error instanceof InputError ? error.message : deadline.signal.aborted ? late : failed;
      throw new InputError(
        { message: `No usable answer from ${url.origin}${url.pathname}: ${cause}` },
        { cause: error },
      );
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }
}
