import { type MockRequest, parseParameters } from '@mockforge/core';

/** What a client asks for in place of the usual response. */
export interface Preference {
  readonly code: string | undefined;
  readonly example: string | undefined;
  readonly dynamic: boolean;
}

export const NO_PREFERENCE: Preference = { code: undefined, example: undefined, dynamic: false };

/** From `Prefer` (RFC 7240), or the two `X-Mockforge-` headers that do the same. */
export function preferenceOf(request: MockRequest): Preference {
  const header = request.header('prefer');
  const prefer = header === undefined ? undefined : parseParameters(header);
  const code = prefer?.get('code') ?? request.header('x-mockforge-response-status');
  const example = prefer?.get('example') ?? request.header('x-mockforge-scenario');
  const dynamic = prefer?.get('dynamic')?.toLowerCase() === 'true';
  return code === undefined && example === undefined && !dynamic ? NO_PREFERENCE : { code, example, dynamic };
}
