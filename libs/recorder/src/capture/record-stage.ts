import {
  andThen,
  type DefinitionCompiler,
  type Exchange,
  isStreamBody,
  type MockResponse,
  type RecorderConfig,
  type Stage,
  type StreamBody,
} from '@mockforge/core';
import { CredentialNames } from '../redaction/credential-names.js';
import type { Backlog } from './backlog.js';
import { compileFilters } from './filters.js';
import { preciseNowMs } from './precise-time.js';
import { tee } from './tee.js';

const NOTHING = Buffer.alloc(0);
/** The listener sends no body with these, whatever the answer holds. */
const BODILESS = new Set([204, 205, 304]);

interface Context {
  readonly backlog: Backlog;
  readonly names: CredentialNames;
  readonly maxBodyBytes: number;
}

/** One answer on its way out. All that takes time, such as redaction, is left to the backlog. */
class Take {
  constructor(
    private readonly context: Context,
    private readonly exchange: Exchange,
    private readonly startedAtMs: number,
    private readonly response: MockResponse,
  ) {}

  /** Gives the answer to send. */
  start(): MockResponse {
    const { response } = this;
    const { body = NOTHING, status } = response;
    if (BODILESS.has(status)) this.#keep(NOTHING);
    else if (this.exchange.request.method === 'HEAD')
      this.#keep(NOTHING, isStreamBody(body) ? body.lengthBytes : Buffer.byteLength(body));
    else if (!isStreamBody(body)) this.#keep(typeof body === 'string' ? Buffer.from(body) : body);
    else if (this.#fits('answer', body.lengthBytes ?? 0)) return { ...response, body: this.#copying(body) };
    return response;
  }

  #copying(body: StreamBody): StreamBody {
    const { backlog } = this.context;
    let reserved = 0;
    return tee(body, {
      admit: (chunkBytes, totalBytes) => {
        const admitted = this.#fits('answer', totalBytes) && backlog.reserve(chunkBytes);
        if (admitted) reserved += chunkBytes;
        else backlog.release(reserved);
        return admitted;
      },
      finish: (bytes) => {
        backlog.release(reserved);
        if (bytes) this.#keep(bytes);
        else this.#skip('Its answer broke off, or the client left before the end.');
      },
    });
  }

  #keep(bytes: Buffer, lengthBytes?: number): void {
    const { context, startedAtMs, response } = this;
    const { request, workspace, client, stage = '' } = this.exchange;
    const sent = client.upload?.kept() ?? { bytes: request.body.bytes, whole: true };
    if (!this.#fits('answer', bytes.length) || !this.#fits('body', sent.bytes.length)) return;
    if (!sent.whole)
      return this.#skip('Its body had not all come when the answer ended, or is over limits.max_body_bytes.');
    const { method, path, search, headers } = request;
    const [origin, contentType] = [client.destination?.origin, request.header('content-type')];
    context.backlog.add({
      workspace: workspace.name,
      life: workspace.record.createdAtMs,
      startedAtMs,
      durationMs: Math.max(0, preciseNowMs() - startedAtMs),
      stage,
      request: { method, origin, path, search, headers, contentType, bytes: sent.bytes },
      requestIsEncoded: client.upload !== undefined,
      status: response.status,
      headers: response.headers,
      bytes,
      lengthBytes,
      names: context.names,
      mask: workspace.secrets.mask,
      maxBodyBytes: context.maxBodyBytes,
    });
  }

  #fits(what: 'body' | 'answer', bytes: number): boolean {
    const { maxBodyBytes: max } = this.context;
    if (bytes > max) this.#skip(`Its ${what} has over ${max} bytes. Raise core.recorder.max_body_bytes.`);
    return bytes <= max;
  }

  #skip(why: string): void {
    const { request, workspace } = this.exchange;
    this.context.backlog.warnSkipped(request, workspace.secrets.mask, why);
  }
}

/** Records what the later stages answer. A refusal is thrown, and so passes it by. */
export function recordStage(config: RecorderConfig, compiler: DefinitionCompiler, backlog: Backlog): Stage {
  const filters = compileFilters(config.filters, compiler);
  const context = { backlog, names: new CredentialNames(config), maxBodyBytes: config.max_body_bytes };
  return (next) => (exchange) => {
    // Secrets that cannot be decrypted cannot be masked either.
    if (!filters.takesRequest(exchange.request) || exchange.workspace.secrets.fault) return next(exchange);
    const startedAtMs = preciseNowMs();
    return andThen(next(exchange), (response) =>
      exchange.fault === undefined && filters.takesStatus(response.status)
        ? new Take(context, exchange, startedAtMs, response).start()
        : response,
    );
  };
}
