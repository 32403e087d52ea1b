import { isObject, type Json, type JsonObject, member, writtenText } from '@mockforge/core';

/** Variables with long enums multiply; a server gives this many base paths at most. */
const MAX_BASE_PATHS = 32;

export function trimBasePath(path: string): string {
  return path.replace(/^(\.?\/)*/, '/').replace(/\/+$/, '');
}

function valuesOf(variable: Json | undefined): string[] {
  if (!isObject(variable)) return [];
  const choices = Array.isArray(variable.enum) ? variable.enum : [];
  return [writtenText(variable, 'default'), ...choices.map((_, index) => writtenText(choices, index))].filter(
    (value) => value !== undefined,
  );
}

function pathOf(url: string): string {
  // Authors also write a host with no scheme, and a variable for both.
  const path = url.replace(/^([^/]*:)?\/\/[^/]*|^[^/.][^/]*[.:][^/]*|^\{[^}]*\}[^/]*/, '');
  return trimBasePath(path.replace(/[?#].*/s, ''));
}

function basePathsOfServer({ url, variables }: JsonObject): string[] {
  let urls = typeof url === 'string' ? [url] : [];
  for (const [placeholder, name = ''] of urls[0]?.matchAll(/\{([^{}]+)\}/g) ?? []) {
    const values = valuesOf(isObject(variables) ? member(variables, name) : undefined);
    if (values.length === 0) continue;
    const expanded = urls.flatMap((each) => values.map((value) => each.replace(placeholder, () => value)));
    urls = [...new Map(expanded.map((each) => [pathOf(each), each])).values()].slice(0, MAX_BASE_PATHS);
  }
  return urls.map(pathOf);
}

/** The path of each of `servers`, for each value of its variables. A variable with no value takes any. */
export function basePathsOf(servers: Json | undefined): string[] {
  return Array.isArray(servers) ? servers.filter(isObject).flatMap(basePathsOfServer) : [];
}

/** The first server's URL with its variables' defaults, if that is an absolute one. */
export function firstServerUrl(root: JsonObject): string | undefined {
  const [server] = Array.isArray(root.servers) ? root.servers.filter(isObject) : [];
  const variables = isObject(server?.variables) ? server.variables : {};
  const host = writtenText(root, 'host');
  const scheme =
    Array.isArray(root.schemes) && !root.schemes.includes('https') && root.schemes.includes('http') ? 'http' : 'https';
  const url =
    typeof server?.url === 'string'
      ? server.url.replace(
          /\{([^{}]+)\}/g,
          (placeholder, name: string) => valuesOf(member(variables, name))[0] ?? placeholder,
        )
      : host && `${scheme}://${host}${trimBasePath(writtenText(root, 'basePath') ?? '')}`;
  return url !== undefined && /^https?:\/\/[^{}]+$/i.test(url) && URL.canParse(url) ? url : undefined;
}
