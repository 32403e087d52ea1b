import type { HeaderList, MockResponse } from '../messages/index.js';
import type { Exchange } from '../pipeline/index.js';

/** Where a request is to be sent. */
export interface ProxyTarget {
  /** For the journal. */
  readonly name: string;
  readonly origin: string;
  /** With the query. */
  readonly path: string;
  /** They replace the client's of the same names. */
  readonly headers: HeaderList;
  /** It was written in a local file or a flag. Otherwise it must be on the allow-list. */
  readonly trusted: boolean;
}

/** Sends the exchange's request on, and resolves once the answer has begun. @throws Refusal */
export type Forward = (exchange: Exchange, target: ProxyTarget) => Promise<MockResponse>;
