import { InputError, placeOf } from '@mockforge/core';

/** A WebSocket endpoint or a proxy rule. */
interface Proxying {
  upstream_url?: string | undefined;
}

const REDACTED = '[redacted]';

/** Any value in a query may be a token, unless it is a path's `{name}`. */
const redacted = (url: string): string =>
  url
    .replace(/^(\w+:\/\/)[^/?]*@/, `$1${REDACTED}@`)
    .replace(/\?.*/, (query) => query.replace(/=(?!\{[^{}&]*\}(&|$))[^&]+/g, `=${REDACTED}`));

/** The definition as the API shows it. */
export function withoutCredentials<T extends Proxying>(definition: T): T {
  const { upstream_url: url } = definition;
  return url === undefined ? definition : { ...definition, upstream_url: redacted(url) };
}

/** Lets a caller send back a definition as it was shown. @throws InputError when what was hidden is not known. */
export function restoreCredentials(definition: Proxying, ...stored: Proxying[]): void {
  if (!definition.upstream_url?.includes(REDACTED)) return;
  const urls = new Set(stored.flatMap((each) => each.upstream_url ?? []));
  const [url, rival] = [...urls].filter((each) => redacted(each) === definition.upstream_url);
  if (url === undefined || rival !== undefined)
    throw new InputError({
      place: placeOf(definition, 'upstream_url'),
      message: `upstream_url holds ${REDACTED} in place of a value.`,
      fix: 'Give the whole URL.',
    });
  definition.upstream_url = url;
}
