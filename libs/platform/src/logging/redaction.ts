import { decodeFormText, type Traffic } from '@mockforge/core';

const CREDENTIAL =
  /auth(?!or\b|or[^i])|cookie|token|secret|passw|pwd|credential|signature|session|jwt|(^|[^a-z]|api|access|private)key|^(sig|code)$/i;
const REDACTED = '[redacted]';

/** The request's path and query with secrets masked, and with the values of parameters that look like credentials. */
export function loggedUrl({ request: { path, search }, mask }: Traffic): string {
  const redact = (pair: string, name: string): string =>
    CREDENTIAL.test(decodeFormText(name)) ? `${name}=${REDACTED}` : pair;
  const url = search === '' ? path : `${path}?${search.replace(/(?<=^|&)([^&=]*)=[^&]*/g, redact)}`;
  return mask ? mask(url) : url;
}

export function loggedHeaders({ request: { headers }, mask }: Traffic): Record<string, string> {
  const names = headers.filter((_, at) => at % 2 === 0);
  return Object.fromEntries(
    names.map((name, index) => {
      const value = headers[2 * index + 1] ?? '';
      return [name.toLowerCase(), CREDENTIAL.test(name) ? REDACTED : (mask?.(value) ?? value)];
    }),
  );
}
