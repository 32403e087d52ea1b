import {
  type DefinitionCompiler,
  endToEndHeaders,
  type HeaderList,
  headerNames,
  InputError,
  type PathPattern,
  Refusal,
  type TextTemplate,
  TOKEN,
  WORKSPACE_HEADER,
  type WsEndpointDefinition,
} from '@mockforge/core';
import type { ConnectionFacts } from '../conversation.js';
import { MessageScope } from '../messages/message-scope.js';
import { Transforms } from './transforms.js';

/** They belong to one hop: RFC 9110 section 7.6.1 and RFC 6455 section 4. */
const OF_ONE_HOP =
  /^(host|connection|upgrade|keep-alive|te|trailer|transfer-encoding|content-length|expect|proxy-.*|sec-websocket-.*)$/i;
const CREDENTIALS = /(?<=^wss?:\/\/)[^/?]*@/;
const VIA = '1.1 mockforge';
/** One mock may stand before another, but a longer chain is a loop. */
const MAX_HOPS = 5;

export function endToEnd(headers: HeaderList): string[] {
  return endToEndHeaders(headers).filter((_, at, all) => !OF_ONE_HOP.test(all[at - (at % 2)] ?? ''));
}

/** @throws InputError */
function checkUrl(source: string, { names }: PathPattern): URL {
  if (/^wss?:\/\/[^/?]*[{}]/.test(source) || !URL.canParse(source))
    throw new InputError({
      message: 'upstream_url is not a valid URL.',
      fix: 'Write it as ws://host:port/path; only its path and query may hold a {name}.',
    });
  const unknown = [...source.matchAll(/\{([^{}]*)\}/g)].find(([, name = '']) => !names.includes(name));
  if (unknown)
    throw new InputError({
      message: `The endpoint's path has no parameter ${unknown[0]}.`,
      fix: 'The first * of a path is {0}.',
    });
  return new URL(source);
}

/** The real server behind a proxy endpoint. */
export class Upstream {
  readonly transforms: Transforms;
  /** Without credentials and query. */
  readonly shownUrl: string;
  readonly #url: string;
  readonly #headers: [name: string, value: TextTemplate | undefined][];

  /** Faults go to the compiler's report. */
  constructor(definition: WsEndpointDefinition, pattern: PathPattern, compiler: DefinitionCompiler) {
    const { upstream_url: url = '', upstream_headers: headers = {} } = definition;
    compiler.at(definition, 'upstream_url', () => checkUrl(url, pattern));
    this.#url = url;
    this.shownUrl = url.replace(CREDENTIALS, '').replace(/\?.*/, '');
    this.transforms = new Transforms(definition.transforms ?? [], compiler);
    this.#headers = Object.entries(headers).map(([name, value]) => [
      name.toLowerCase(),
      compiler.at(headers, name, (site) => {
        if (TOKEN.test(name) && !OF_ONE_HOP.test(name)) return compiler.templates.text(value, site, 'header');
        throw new InputError({ message: `${JSON.stringify(name)} is not a header that can be set here.` });
      }),
    ]);
  }

  /** With the path's parameters filled in, and the client's query after its own. @throws Refusal */
  urlFor({ pathParameters: { names, captures }, handshake: { search } }: ConnectionFacts): URL {
    if (captures.some((value) => /(^|[/\\])(\.|%2e){1,2}([/\\]|$)/i.test(value)))
      throw new Refusal(
        'malformed_request',
        "A path parameter holds . or .., which would lead out of the upstream's path.",
      );
    const filled = this.#url.replace(/\{([^{}]*)\}/g, (_, name: string) =>
      (captures[names.indexOf(name)] ?? '').replace(/[#&=+\\]/g, encodeURIComponent),
    );
    const url = new URL(filled);
    url.search = [url.search.slice(1), search].filter(Boolean).join('&');
    return url;
  }

  /** @throws Refusal when the handshake has been through this proxy too often. */
  headersFor(connection: ConnectionFacts): Record<string, string> {
    const { handshake } = connection;
    const via = handshake.header('via');
    if ((via ?? '').split(VIA).length > MAX_HOPS)
      throw new Refusal(
        'proxy_loop',
        `This handshake has passed MockForge ${MAX_HOPS} times. Point upstream_url at another server.`,
      );
    // Node.js would send the client's Authorization in place of the URL's credentials.
    const withheld = [WORKSPACE_HEADER, ...(CREDENTIALS.test(this.#url) ? ['authorization'] : [])];
    const names = headerNames(endToEnd(handshake.headers)).filter((name) => !withheld.includes(name));
    const scope = new MessageScope(connection);
    return Object.fromEntries([
      ...names.map((name): [string, string] => [name, handshake.header(name) ?? '']),
      ...this.#headers.map(([name, value]): [string, string] => [name, value?.render(scope) ?? '']),
      ['via', via === undefined ? VIA : `${via}, ${VIA}`],
    ]);
  }
}
