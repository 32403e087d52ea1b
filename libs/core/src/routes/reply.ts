import { statSync } from 'node:fs';
import path from 'node:path';
import mime from 'mime/lite';
import { MAX_DELAY_MS, type RouteResponseDefinition, TOKEN } from '../config/index.js';
import { InputError, Refusal } from '../errors/index.js';
import type { Scope } from '../expressions/index.js';
import { type Json, parseJson, stringifyJson, textOf } from '../json/index.js';
import {
  FRAMING_HEADERS,
  type MockResponse,
  parseMediaType,
  toHeaderValue,
  tryDecodeBase64,
} from '../messages/index.js';
import type { Exchange } from '../pipeline/index.js';
import type { Grounded, GroundedBody } from '../ports/index.js';
import { andThen, type MaybePromise } from '../runtime/index.js';
import { placeOf } from '../shapes/index.js';
import { type Condition, sniffsAsJson } from '../templates/index.js';
import type { DefinitionCompiler } from './compiler.js';
import { openFileBody } from './file-body.js';
import { withTemplates } from './grounded-content.js';
import { compileText, escapeFor, type RenderText } from './text-body.js';

interface Content {
  readonly body: MockResponse['body'];
  /** Used unless the route declares a `Content-Type`. */
  readonly type?: string;
}
type RenderContent = (scope: Scope, grounded?: Json) => MaybePromise<Content>;

const BODY_KEYS = ['body', 'body_file', 'body_base64'] as const;
const DEFAULT_TTL_SECONDS = 300;
const BINARY = 'application/octet-stream';
const NO_CONTENT: Content = { body: undefined };

/** One entry of a route's `response`, compiled. */
export class Reply {
  readonly condition: Condition | undefined;
  /** `key` tells this reply from all others, and from itself before an edit. */
  readonly cache: { readonly key: string; readonly ttlMs: number } | undefined;
  readonly #status: (scope: Scope) => number;
  readonly #delayMs: ((scope: Scope) => number) | undefined;
  readonly #headers: { name: string; render: RenderText }[] = [];
  readonly #declaredType: string | undefined;
  readonly #content: RenderContent;

  constructor(
    private readonly definition: RouteResponseDefinition,
    compiler: DefinitionCompiler,
    cacheKey: () => string = () => '',
    private readonly groundedBody?: GroundedBody,
  ) {
    const { delay_ms: delayMs, headers = {}, cache_ttl_seconds: ttlSeconds } = definition;
    const cached = definition.cache ?? ttlSeconds !== undefined;
    this.cache =
      cached && ttlSeconds !== 0 ? { key: cacheKey(), ttlMs: (ttlSeconds ?? DEFAULT_TTL_SECONDS) * 1000 } : undefined;
    this.condition = compiler.condition(definition, 'condition');
    this.#status = this.#compileNumber('status', 200, 599, compiler);
    this.#delayMs = delayMs === undefined ? undefined : this.#compileNumber('delay_ms', 0, MAX_DELAY_MS, compiler);
    for (const [name, values] of Object.entries(headers)) {
      if (name.toLowerCase() === 'content-type') this.#declaredType = [values].flat()[0];
      for (const value of [values].flat()) this.#addHeader(headers, name, value, compiler);
    }
    const [key = groundedBody && 'body', rival] = BODY_KEYS.filter((each) => definition[each] !== undefined);
    if (rival)
      compiler.report.error({
        place: placeOf(definition, rival),
        message: `A response has both ${key ?? ''} and ${rival}.`,
        fix: 'Keep one.',
      });
    this.#content = (key && this.#compileContent(key, compiler)) ?? ((): Content => NO_CONTENT);
  }

  render(exchange: Exchange): MaybePromise<MockResponse> {
    return this.wait(exchange)?.then(() => this.renderNow(exchange)) ?? this.renderNow(exchange);
  }

  /** Undefined when there is no delay. */
  wait(exchange: Exchange): Promise<void> | undefined {
    const delayMs = this.#delayMs?.(exchange) ?? 0;
    return delayMs > 0 ? exchange.delay(delayMs) : undefined;
  }

  renderNow(exchange: Exchange): MaybePromise<MockResponse> {
    const { ai, renderer } = exchange.workspace;
    if (this.groundedBody && ai)
      return ai.ground(this.groundedBody, exchange).then((found) => exchange.render(() => this.#fill(exchange, found)));
    return renderer ? exchange.render(() => this.#fill(exchange)) : this.#fill(exchange);
  }

  #fill(scope: Scope, grounded?: Grounded): MaybePromise<MockResponse> {
    const status = this.#status(scope);
    const headers: string[] = grounded ? [...grounded.headers] : [];
    for (const { name, render } of this.#headers) headers.push(name, render(scope));
    // Last, so that no failure can leave a file open.
    return andThen(this.#content(scope, grounded?.value), ({ body, type }) => {
      if (type !== undefined && this.#declaredType === undefined) headers.push('Content-Type', type);
      return { status, headers, body };
    });
  }

  #compileNumber(
    key: 'status' | 'delay_ms',
    min: number,
    max: number,
    compiler: DefinitionCompiler,
  ): (scope: Scope) => number {
    const written = this.definition[key] ?? min;
    if (typeof written === 'number') return () => written;
    const template = compiler.at(this.definition, key, (site) => {
      const compiled = compiler.templates.structured(written, site);
      if (compiled.constant)
        throw new InputError({ message: `${key} must be a number, or a template that is expanded.` });
      return compiled;
    });
    return (scope) => {
      const text = textOf(template?.value(scope));
      const value = Math.round(Number(text));
      if (value >= min && value <= max) return value;
      throw new Refusal(
        'template_failed',
        `${key} ${written} gave ${JSON.stringify(text)}, not a number from ${min} to ${max}.`,
      );
    };
  }

  #addHeader(headers: object, name: string, value: string, compiler: DefinitionCompiler): void {
    compiler.at(headers, name, (site) => {
      if (!TOKEN.test(name))
        throw new InputError({
          message: `${JSON.stringify(name)} is not a header's name.`,
          fix: 'Use letters, digits and hyphens.',
        });
      if (/[\r\n]/.test(value.trim()))
        throw new InputError({ message: `The header ${name} holds a line break.`, fix: 'Write it on one line.' });
      if (FRAMING_HEADERS.has(name.toLowerCase()) && !/^close$/i.test(value)) {
        compiler.report.warn({ place: site.place(), message: `The header ${name} is left out: the server sets it.` });
        return;
      }
      const render = compileText(compiler.templates, value, site, 'header');
      this.#headers.push({ name, render: (scope) => toHeaderValue(render(scope)) });
    });
  }

  #compileContent(key: (typeof BODY_KEYS)[number], compiler: DefinitionCompiler): RenderContent | undefined {
    const { templates, report } = compiler;
    const written = this.definition[key] ?? null;
    return compiler.at(this.definition, key, (site): RenderContent => {
      if (typeof written !== 'string') {
        const template = templates.structured(written, site);
        const merged = (scope: Scope, grounded: Json): string =>
          stringifyJson(withTemplates(grounded, written, () => parseJson(template.json(scope))));
        return (scope, grounded) => ({
          body: grounded === undefined ? template.json(scope) : merged(scope, grounded),
          type: 'application/json',
        });
      }
      if (key === 'body_base64') {
        const content = { body: decodeBase64(written), type: BINARY };
        return () => content;
      }
      if (key === 'body_file') {
        const template = templates.path(written, site);
        const fixed = written.includes('{{') ? undefined : site.files.directory;
        if (fixed !== undefined && !isFile(path.resolve(fixed, written))) {
          report.error({
            place: site.place(),
            message: `There is no file ${written}.`,
            fix: 'Check the path: it is relative to this file.',
          });
        }
        return async (scope) => {
          const file = template.render(scope);
          return { body: await openFileBody(file), type: mime.getType(file) ?? BINARY };
        };
      }
      const type = this.#declaredType ?? (sniffsAsJson(written) ? 'application/json' : 'text/plain; charset=utf-8');
      // A type that is itself a template could turn out to be any, and HTML's escapes are harmless in all.
      const render = compileText(
        templates,
        written,
        site,
        type.includes('{{') ? 'html' : escapeFor(parseMediaType(type)),
      );
      return (scope) => ({ body: render(scope), type });
    });
  }
}

function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

function decodeBase64(text: string): Buffer {
  const bytes = tryDecodeBase64(text);
  if (bytes) return bytes;
  throw new InputError({
    message: 'body_base64 is not base64.',
    fix: 'Encode the bytes with `base64`, or use body_file.',
  });
}
