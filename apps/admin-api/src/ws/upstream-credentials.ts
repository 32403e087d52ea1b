import { InputError, placeOf, type WsEndpointDefinition } from '@mockforge/core';

const REDACTED = '[redacted]';

/** Any value in a query may be a token, unless it is a path's `{name}`. */
const redacted = (url: string): string =>
  url
    .replace(/^(wss?:\/\/)[^/?]*@/, `$1${REDACTED}@`)
    .replace(/\?.*/, (query) => query.replace(/=(?!\{[^{}&]*\}(&|$))[^&]+/g, `=${REDACTED}`));

/** The endpoint as the API shows it. */
export function withoutCredentials(endpoint: WsEndpointDefinition): WsEndpointDefinition {
  const { upstream_url: url } = endpoint;
  return url === undefined ? endpoint : { ...endpoint, upstream_url: redacted(url) };
}

/** Lets a caller send back an endpoint as it was shown. @throws InputError when what was hidden is not known. */
export function restoreCredentials(endpoint: WsEndpointDefinition, stored: WsEndpointDefinition | undefined): void {
  if (!endpoint.upstream_url?.includes(REDACTED)) return;
  if (stored?.upstream_url === undefined || redacted(stored.upstream_url) !== endpoint.upstream_url)
    throw new InputError({
      place: placeOf(endpoint, 'upstream_url'),
      message: `upstream_url holds ${REDACTED} in place of a value.`,
      fix: 'Give the whole URL.',
    });
  endpoint.upstream_url = stored.upstream_url;
}
