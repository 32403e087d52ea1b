import { decodePercent } from '../messages/index.js';

/** Chooses a workspace, in HTTP headers and in gRPC metadata. */
export const WORKSPACE_HEADER = 'x-mockforge-workspace';
const PATH_PREFIX = '/__mockforge/w/';

/** For a client that cannot set a header: the workspace that a URL's prefix names, and the URL without it. */
export function splitWorkspacePrefix(url: string): { workspace: string; rest: string } | undefined {
  if (!url.startsWith(PATH_PREFIX)) return undefined;
  const [name = '', rest = ''] = url.slice(PATH_PREFIX.length).split(/([/?].*)/s);
  return { workspace: decodePercent(name), rest: rest.startsWith('/') ? rest : `/${rest}` };
}
