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

interface Upstream {
  readonly origin: string;
  /** Its path, with no slash at the end. */
  readonly base: string;
  readonly search: string;
  readonly authorization: string | undefined;
}

/** @throws InputError */
function parseUpstream(written: string): Upstream {
  if (!URL.canParse(written))
    throw new InputError({ message: 'upstream_url is not a valid URL.', fix: 'Write it as https://host:port/path.' });
  const { origin, pathname, search, username, password } = new URL(written);
  const credentials = Buffer.from(decodePercent(`${username}:${password}`)).toString('base64');
  return {
    origin,
    base: pathname.replace(/\/+$/, ''),
    search: search.slice(1),
    authorization: username === '' ? undefined : `Basic ${credentials}`,
  };
}

/** Sends the requests that match it to one upstream. */
export class ProxyRule {
  readonly pattern: PathPattern | undefined;
  readonly matcher: RequestMatcher;
  readonly matchesBody: boolean;
  /** Without credentials and query. */
  readonly shownUrl: string;
  readonly #condition: Condition | undefined;
  readonly #upstream: Upstream | undefined;
  readonly #reason: string;
  readonly #prefix: string;
  readonly #headers: [name: string, value: TextTemplate | undefined][];

  /** Faults go to the compiler's report. */
  constructor(
    definition: ProxyRuleDefinition,
    readonly name: string,
    compiler: DefinitionCompiler,
    /** One from the admin API may reach only what `outbound.allow` lists. */
    readonly source: 'file' | 'api',
  ) {
    const { pattern, upstream_url: url, strip_prefix: prefix = '', headers = {} } = definition;
    this.pattern = compiler.at(definition, 'pattern', () => new PathPattern(pattern, { wildcards: true }));
    this.matcher = new RequestMatcher(definition, compiler.report);
    this.#condition = compiler.condition(definition, 'condition');
    this.matchesBody = definition.match?.body !== undefined;
    this.#prefix = prefix.replace(/\/+$/, '');
    this.#upstream = compiler.at(definition, 'upstream_url', () => parseUpstream(url));
    this.shownUrl = this.#upstream ? this.#upstream.origin + this.#upstream.base : '';
    this.#reason = `${name} to ${this.shownUrl}`;
    this.#headers = Object.entries(headers).map(([header, value]) => [
      header,
      compiler.at(headers, header, (site) => {
        if (TOKEN.test(header) && (/^host$/i.test(header) || endToEndHeaders([header, '']).length > 0))
          return compiler.templates.text(value, site, 'header');
        throw new InputError({ message: `${JSON.stringify(header)} is not a header that can be set here.` });
      }),
    ]);
  }

  /** Undefined when the request does not match. @throws Refusal */
  targetFor(exchange: Exchange): ProxyTarget | undefined {
    const { request } = exchange;
    const [upstream, captures] = [this.#upstream, this.pattern?.capture(request.segments)];
    if (!upstream || !captures) return undefined;
    exchange.pathParameters = { names: this.pattern?.names ?? [], captures };
    if (!this.matcher.test(request) || this.#condition?.test(exchange) === false) return undefined;
    if (DOT_SEGMENT.test(request.path))
      throw new Refusal('malformed_request', "The path holds . or .., which could lead out of the proxy rule's paths.");
    const { origin, base, search, authorization } = upstream;
    const rest = isUnder(request.path, this.#prefix) ? request.path.slice(this.#prefix.length) : request.path;
    const query = search === '' || request.search === '' ? search + request.search : `${search}&${request.search}`;
    const headers: string[] = [];
    for (const [name, value] of this.#headers) headers.push(name, toHeaderValue(value?.render(exchange) ?? ''));
    if (authorization !== undefined && headerIn(headers, 'authorization') === undefined)
      headers.push('Authorization', authorization);
    const path = (base + rest || '/') + (query === '' ? '' : `?${query}`);
    return { name: this.#reason, origin, path, headers, trusted: this.source === 'file' };
  }
}
