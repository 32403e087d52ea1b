import { type Body, decodePercent, headerIn, type HeaderList, MockRequest, type Protocol } from '../messages/index.js';
import { DEFAULT_WORKSPACE } from './workspace.js';

/** Chooses a workspace, in HTTP headers and in gRPC metadata. */
export const WORKSPACE_HEADER = 'x-mockforge-workspace';
const PATH_PREFIX = '/__mockforge/w/';

/** For a client that cannot set a header: the workspace that a URL's prefix names, and the URL without it. */
export function splitWorkspacePrefix(url: string): { workspace: string; rest: string } | undefined {
  if (!url.startsWith(PATH_PREFIX)) return undefined;
  const [name = '', rest = ''] = url.slice(PATH_PREFIX.length).split(/([/?].*)/s);
  return { workspace: decodePercent(name), rest: rest.startsWith('/') ? rest : `/${rest}` };
}

/** What an HTTP request asks for, and in which workspace. */
export function decodeRequest(
  protocol: Protocol,
  method: string,
  url: string,
  headers: HeaderList,
  body: Body,
): MockRequest {
  // A client that takes the server for a proxy sends the whole URL.
  const target = url.startsWith('/') ? url : url.replace(/^(https?:\/\/[^/?]*)?\/?/i, '/');
  const prefixed = splitWorkspacePrefix(target);
  const workspace = prefixed?.workspace ?? headerIn(headers, WORKSPACE_HEADER) ?? DEFAULT_WORKSPACE;
  const rest = prefixed?.rest ?? target;
  const mark = rest.indexOf('?');
  const [path, search] = mark === -1 ? [rest, ''] : [rest.slice(0, mark), rest.slice(mark + 1)];
  return new MockRequest(protocol, workspace, method, path, search, headers, body);
}
