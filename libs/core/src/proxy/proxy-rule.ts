import { type ProxyRuleDefinition, TOKEN } from '../config/index.js';
import { InputError, Refusal } from '../errors/index.js';
import { PathPattern, RequestMatcher } from '../matching/index.js';
import { decodePercent, endToEndHeaders, headerIn, toHeaderValue } from '../messages/index.js';
import type { Exchange } from '../pipeline/index.js';
import type { ProxyTarget } from '../ports/index.js';
import type { DefinitionCompiler } from '../routes/index.js';
import type { Condition, TextTemplate } from '../templates/index.js';

const DOT_SEGMENT = /(^|\/|\\|%2f|%5c)(\.|%2e){1,2}($|[/\\;]|%2f|%5c)/i;

const isUnder = (path: string, prefix: string): boolean => path === prefix || path.startsWith(`${prefix}/`);

/** Sends the requests that match it to one upstream. */
export class ProxyRule {
  readonly pattern: PathPattern | undefined;
  readonly matcher: RequestMatcher;
  readonly matchesBody: boolean;
  readonly #condition: Condition | undefined;
  readonly #url: URL | undefined;
  readonly #prefix: string;
  readonly #headers: [name: string, value: TextTemplate | undefined][];

  /** Faults go to the compiler's report. */
  constructor(
    definition: ProxyRuleDefinition,
    readonly name: string,
    compiler: DefinitionCompiler,
  ) {
    const { pattern, condition, upstream_url: url, strip_prefix: prefix = '', headers = {} } = definition;
    this.pattern = compiler.at(definition, 'pattern', () => new PathPattern(pattern, { wildcards: true }));
    this.matcher = new RequestMatcher(definition, compiler.report);
    this.#condition =
      condition === undefined
        ? undefined
        : compiler.at(definition, 'condition', (site) => compiler.templates.condition(condition, site));
    this.matchesBody = definition.match?.body !== undefined;
    this.#prefix = prefix.replace(/\/+$/, '');
    this.#url = compiler.at(definition, 'upstream_url', () => {
      if (URL.canParse(url)) return new URL(url);
      throw new InputError({ message: 'upstream_url is not a valid URL.', fix: 'Write it as https://host:port/path.' });
    });
    this.#headers = Object.entries(headers).map(([header, value]) => [
      header,
      compiler.at(headers, header, (site) => {
        if (TOKEN.test(header) && (/^host$/i.test(header) || endToEndHeaders([header, '']).length > 0))
          return compiler.templates.text(value, site, 'header');
        throw new InputError({ message: `${JSON.stringify(header)} is not a header that can be set here.` });
      }),
    ]);
  }

  /** Without credentials and query. */
  get shownUrl(): string {
    return this.#url ? this.#url.origin + this.#url.pathname.replace(/\/+$/, '') : '';
  }

  /** Undefined when the request does not match. @throws Refusal */
  targetFor(exchange: Exchange): ProxyTarget | undefined {
    const { request } = exchange;
    const [url, captures] = [this.#url, this.pattern?.capture(request.segments)];
    if (!url || !captures) return undefined;
    exchange.pathParameters = { names: this.pattern?.names ?? [], captures };
    if (!this.matcher.test(request) || this.#condition?.test(exchange) === false) return undefined;
    if (DOT_SEGMENT.test(request.path))
      throw new Refusal('malformed_request', "The path holds . or .., which could lead out of the proxy rule's paths.");
    const base = url.pathname.replace(/\/+$/, '');
    const rest = isUnder(request.path, this.#prefix) ? request.path.slice(this.#prefix.length) : request.path;
    const query = [url.search.slice(1), request.search].filter(Boolean).join('&');
    const headers = this.#headers.flatMap(([name, value]) => [name, toHeaderValue(value?.render(exchange) ?? '')]);
    if (url.username !== '' && headerIn(headers, 'authorization') === undefined)
      headers.push(
        'Authorization',
        `Basic ${Buffer.from(decodePercent(`${url.username}:${url.password}`)).toString('base64')}`,
      );
    const path = (base + rest || '/') + (query === '' ? '' : `?${query}`);
    return { name: `${this.name} to ${this.shownUrl}`, origin: url.origin, path, headers, trusted: true };
  }
}
