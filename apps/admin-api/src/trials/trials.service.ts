import {
  FRAMING_HEADERS,
  InputError,
  journalMessageOf,
  placeOf,
  Refusal,
  statusNameOf,
  TOKEN,
  toHeaderValue,
  type Workspace,
  WORKSPACE_HEADER,
} from '@mockforge/core';
import { GrpcMocks } from '@mockforge/grpc';
import { explainFailure } from '@mockforge/outbound';
import { Runtime } from '@mockforge/platform';
import { Inject, Injectable } from '@nestjs/common';
import { headersView } from '../requests/entry-view.js';
import type { Trial, TrialAnswer, TrialResult } from './trials.dto.js';

const MAX_SHOWN_BYTES = 1024 * 1024;
const MAX_OPEN_TRIALS = 64;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Sends a request to this deployment's own mocks, for a caller that can reach only the admin port. */
@Injectable()
export class TrialsService {
  #open = 0;

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {}

  async send(name: string, trial: Trial): Promise<TrialResult> {
    const workspace = this.runtime.engine.catalog.workspace(name);
    if (this.#open >= MAX_OPEN_TRIALS)
      throw new Refusal('rate_limited', `${MAX_OPEN_TRIALS} trials are under way already. Wait for one to end.`);
    const headers = headersOf(trial, workspace);
    const startedAt = performance.now();
    this.#open++;
    const answer = await (
      trial.protocol === 'grpc' ? this.#grpc(trial, headers, workspace) : this.#http(trial, headers)
    ).finally(() => this.#open--);
    const message = journalMessageOf(answer.headers, answer.body, MAX_SHOWN_BYTES, workspace.secrets.mask);
    return {
      status: answer.status,
      status_name: statusNameOf(trial.protocol, answer.status),
      duration_ms: Math.round((performance.now() - startedAt) * 1000) / 1000,
      response: { ...message, headers: headersView(message.headers) },
    };
  }

  #mockUrl(protocol: Trial['protocol']): string {
    const { project, urls } = this.runtime;
    const url = (protocol === 'grpc' ? project.config.grpc_url : project.config.mock_url) ?? urls[protocol];
    if (url !== undefined) return url.replace(/\/+$/, '');
    const variable = protocol === 'grpc' ? 'MOCKFORGE_GRPC_URL' : 'MOCKFORGE_MOCK_URL';
    throw new Refusal('conflict', `The admin knows of no ${protocol} mock. Start one, or set ${variable} to its URL.`);
  }

  async #http(trial: Trial, headers: Record<string, string>): Promise<TrialAnswer> {
    const base = this.#mockUrl('http');
    const signal = AbortSignal.timeout(trial.timeout_ms);
    try {
      // The origin is the config's and no redirect is followed, so the caller cannot choose where this goes.
      const answer = await this.runtime.outbound.call(new URL(base + trial.path), {
        method: trial.method.toUpperCase(),
        headers: { 'accept-encoding': 'identity', ...headers },
        body: trial.body === '' ? undefined : Buffer.from(trial.body),
        trusts: () => true,
        finalStatuses: REDIRECTS,
        limit: { bytes: this.#maxBytes, setting: 'limits.max_document_bytes' },
        signal,
      });
      const list = Object.entries(answer.headers).flatMap(([name, values = []]) =>
        [values].flat().flatMap((value) => [name, value]),
      );
      return { status: answer.status, headers: list, body: answer.bytes };
    } catch (error) {
      if (signal.aborted)
        throw new Refusal(
          'upstream_timeout',
          `The mock did not answer within ${trial.timeout_ms} ms. Raise timeout_ms.`,
        );
      const cause = explainFailure(error, 'Check that it is up.');
      throw new Refusal('upstream_failed', `The call to the mock at ${base} failed: ${cause}`);
    }
  }

  async #grpc(trial: Trial, headers: Record<string, string>, { layers }: Workspace): Promise<TrialAnswer> {
    const mocks = new GrpcMocks(layers);
    const method = mocks.method(trial.path);
    if (!method) {
      const [, service = '', name = ''] = trial.path.split('/');
      const { message, fix } = mocks.explainMiss(service, name);
      throw new InputError({ place: placeOf(trial, 'path'), message, fix });
    }
    const written = this.#mockUrl('grpc');
    const url = new URL(written.includes('://') ? written : `http://${written}`);
    const target = { url, isOwn: written === this.runtime.urls.grpc, certificate: this.runtime.project.tls?.cert };
    return (await import('./grpc-trial.js')).callGrpc(target, method, trial, headers, this.#maxBytes);
  }

  get #maxBytes(): number {
    return this.runtime.project.config.limits.max_document_bytes;
  }
}

/** @throws InputError */
function headersOf({ headers }: Trial, workspace: Workspace): Record<string, string> {
  const given = Object.entries(headers).map(([name, value]): [string, string] => {
    if (TOKEN.test(name) && !FRAMING_HEADERS.has(name.toLowerCase())) return [name.toLowerCase(), toHeaderValue(value)];
    throw new InputError({
      place: placeOf(headers, name),
      message: `${JSON.stringify(name)} is not a header that can be set here.`,
      fix: 'Leave it out.',
    });
  });
  return { ...Object.fromEntries(given), [WORKSPACE_HEADER]: workspace.name };
}
