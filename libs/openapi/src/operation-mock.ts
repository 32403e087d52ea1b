import {
  type Exchange,
  type MockRequest,
  type MockResponse,
  type MockSummary,
  splitPairs,
  writtenText,
} from '@mockforge/core';
import { readDetails } from './model/list-operations.js';
import type { OperationDetails, OperationEntry } from './model/operation.js';
import { RequestValidator } from './request/request-validator.js';
import { compileSecurityCheck } from './request/security.js';
import { Responder } from './response/responder.js';
import type { Toolkit } from './toolkit.js';

/** One operation. Nothing of it is read or compiled until a request reaches it. */
export class OperationMock {
  readonly summary: MockSummary;
  readonly #reason: string;
  #details: OperationDetails | undefined;
  #validator: RequestValidator | undefined;
  #security: ((request: MockRequest) => void) | undefined;
  #responder: Responder | undefined;

  constructor(
    readonly entry: OperationEntry,
    private readonly toolkit: Toolkit,
  ) {
    const { method, path, raw, basePaths } = entry;
    const id = writtenText(raw, 'operationId');
    const spec = toolkit.document.name;
    this.summary = {
      protocol: 'http',
      method,
      path,
      source: 'openapi',
      id,
      spec,
      summary: writtenText(raw, 'summary'),
      base_paths: [...basePaths],
    };
    this.#reason = `${spec}: ${id ?? `${method} ${path}`}`;
  }

  get tags(): string[] {
    const { tags } = this.entry.raw;
    return Array.isArray(tags) ? tags.flatMap((_, index) => writtenText(tags, index) ?? []) : [];
  }

  get details(): OperationDetails {
    return (this.#details ??= readDetails(this.entry, this.toolkit.document));
  }

  /**
   * How well the request suits this operation, among several on one path. Some documents tell those apart only by
   * their parameters, or by a suffix such as `?action=list` or `#X-Target=List`.
   */
  fitness(exchange: Exchange): number {
    const { request } = exchange;
    const hints = [...splitPairs(/[?#](.*)/s.exec(this.entry.path)?.[1] ?? '')];
    const hinted = hints.every(([name, [wanted = '']]) =>
      [...request.query(name), request.header(name.toLowerCase())].some(
        (sent) => sent !== undefined && (/^$|\{/.test(wanted) || sent === wanted),
      ),
    );
    return (this.#requestValidator.judge(exchange) ? 0 : 100) + (hinted ? 1 + hints.length : 0);
  }

  answer(exchange: Exchange): MockResponse {
    const { settings, document } = this.toolkit;
    exchange.answeredBy('openapi', this.#reason);
    if (settings.validateSecurity)
      (this.#security ??= compileSecurityCheck(this.entry.raw, document))(exchange.request);
    const refusal = settings.validation === 'off' ? undefined : this.#requestValidator.judge(exchange);
    if (refusal && settings.validation === 'enforce') throw refusal;
    if (refusal) exchange.warn(refusal.message);
    return (this.#responder ??= new Responder(this.entry, this.details.responses, this.toolkit)).respond(exchange);
  }

  get #requestValidator(): RequestValidator {
    return (this.#validator ??= new RequestValidator(this.entry, this.details, this.toolkit));
  }
}
