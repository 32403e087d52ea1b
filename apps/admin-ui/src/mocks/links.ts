import type { MockedRoute } from '@mockforge/client';
import { hrefOf } from '../shell/place.js';

/** What names a mock in a URL. A stub's id outlasts a change of its path; an operation has only the path. */
export const paramsOf = ({
  protocol,
  source,
  id,
  method,
  path,
  spec,
}: MockedRoute): Record<string, string | undefined> =>
  source === 'api' ? { protocol, id } : { protocol, id, spec, route: `${method} ${path}` };

/** Takes the selected mock, or the new one, out of a URL. */
export const NO_MOCK = { protocol: '', id: '', route: '', spec: '', new: '' };

export const linkToMock = (mock: MockedRoute): string => hrefOf('mocks', paramsOf(mock));

/** Where a new definition's text waits, by protocol. */
export const newDraftName = (protocol: string): string => `new ${protocol}`;
