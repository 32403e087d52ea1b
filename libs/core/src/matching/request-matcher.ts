import type { RequestPattern, ValueTest } from '../config/index.js';
import { closestName, InputError, Refusal, type Report } from '../errors/index.js';
import { isObject, type Json, member, textOf } from '../json/index.js';
import type { MockRequest } from '../messages/index.js';
import { placeOf } from '../shapes/index.js';
import { compileBodyMatcher, compileTextMatcher, type Difference, isTest, shorten } from './value-matcher.js';

type Check = (request: MockRequest, differences?: Difference[]) => boolean;

/** A value that a request must hold exactly. Mocks that share a path are indexed by it. */
export interface Anchor {
  /** Equal for anchors that read the same place. */
  readonly place: string;
  readonly text: string;
  read(request: MockRequest): readonly string[];
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

const readers = {
  query: (name: string) => (request: MockRequest) => request.query(name),
  header: (name: string) => (request: MockRequest) => {
    const value = request.header(name.toLowerCase());
    return value === undefined ? [] : [value];
  },
};

function bodyAnchors(written: Json | undefined, keys: readonly string[]): Anchor[] {
  if (isObject(written))
    return isTest(written) ? [] : Object.entries(written).flatMap(([key, value]) => bodyAnchors(value, [...keys, key]));
  if (Array.isArray(written) || keys.length === 0) return [];
  const read = ({ body }: MockRequest): string[] => [
    textOf(keys.reduce((at, key) => (isObject(at) ? member(at, key) : undefined), body.value)),
  ];
  return [{ place: `body ${JSON.stringify(keys)}`, text: textOf(written), read }];
}

/** Tests a request's method, query, headers and body. The same checks say how a request that fails them differs. */
export class RequestMatcher {
  readonly method: string | undefined;
  readonly anchors: Anchor[] = [];
  readonly #checks: Check[] = [];

  constructor(pattern: RequestPattern, report: Report) {
    const { method, match } = pattern;
    this.method = method === undefined || /^(any|\*)$/i.test(method) ? undefined : method.toUpperCase();
    const near =
      this.method === undefined || METHODS.includes(this.method) ? undefined : closestName(this.method, METHODS);
    if (near)
      report.warn({
        place: placeOf(pattern, 'method'),
        message: `${method ?? ''} is not a usual method.`,
        fix: `Did you mean ${near}?`,
      });
    this.#addTextChecks('query', match?.query ?? {}, report);
    this.#addTextChecks('header', match?.headers ?? {}, report);
    if (match?.body === undefined) return;
    try {
      this.#addBodyCheck(match.body);
    } catch (error) {
      report.absorb(error, placeOf(match, 'body'));
    }
  }

  /** HEAD is GET without the body. */
  allowsMethod(method: string): boolean {
    return this.method === undefined || this.method === method || (method === 'HEAD' && this.method === 'GET');
  }

  test(request: MockRequest): boolean {
    if (!this.allowsMethod(request.method)) return false;
    try {
      return this.#checks.every((check) => check(request));
    } catch (error) {
      throw error instanceof InputError ? new Refusal('template_failed', error.message) : error;
    }
  }

  differences(request: MockRequest): Difference[] {
    const differences: Difference[] = [];
    if (!this.allowsMethod(request.method))
      differences.push({ in: 'method', expected: this.method ?? '', actual: request.method });
    for (const check of this.#checks) {
      try {
        check(request, differences);
      } catch (error) {
        // A pattern that ran out of time, or a body that cannot be decoded, leaves the other differences standing.
        if (!(error instanceof InputError || error instanceof Refusal)) throw error;
      }
    }
    return differences;
  }

  #addTextChecks(where: 'query' | 'header', tests: Record<string, string | ValueTest>, report: Report): void {
    for (const [name, written] of Object.entries(tests)) {
      try {
        const matcher = compileTextMatcher(written);
        const read = readers[where](name);
        if (matcher.literal !== undefined)
          this.anchors.push({ place: `${where} ${name}`, text: matcher.literal, read });
        this.#checks.push((request, differences) => {
          const values = read(request);
          if (matcher.test(values)) return true;
          differences?.push({
            in: where,
            name,
            expected: matcher.expected,
            actual: values.length > 0 ? shorten(values.join(', ')) : null,
          });
          return false;
        });
      } catch (error) {
        report.absorb(error, placeOf(tests, name));
      }
    }
  }

  #addBodyCheck(written: Json): void {
    const matcher = compileBodyMatcher(written);
    const onText =
      typeof written === 'string' ||
      (isObject(written) && isTest(written) && typeof (written.equals ?? '') === 'string');
    this.anchors.push(...bodyAnchors(written, []));
    this.#checks.push(({ body }, differences) => {
      if (onText) return matcher(body.bytes.length === 0 && written !== '' ? undefined : body.text, false, differences);
      const loose = body.type.format !== 'json' && !/^\s*[{[]/.test(body.text);
      return matcher(body.value, loose, differences);
    });
  }
}
