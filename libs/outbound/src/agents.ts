import { Agent, type buildConnector } from 'undici';
import { type AllowList, portOf, unbracket } from './allow-list.js';
import { createPinningConnector, type OwnTls } from './own-certificate.js';
import { watchForStaleness } from './stale-connection.js';

/** As much as a browser takes. Cookies and security policies outgrow the 16 KiB of Node.js. */
const MAX_HEADER_BYTES = 256 * 1024;

type OwnTlsSource = () => OwnTls | undefined;

function createConnector(ownTls: OwnTlsSource): buildConnector.connector {
  const connect = createPinningConnector(ownTls);
  return (options, callback) =>
    connect(options, (...outcome) => {
      if (outcome[1]) watchForStaleness(outcome[1]);
      callback(...outcome);
    });
}

export function createTrustedAgent(ownTls: OwnTlsSource): Agent {
  return new Agent({ maxHeaderSize: MAX_HEADER_BYTES, connect: createConnector(ownTls) });
}

/** Connects only to the addresses that the allow-list gives. */
export function createGuardedAgent(allowList: () => AllowList, ownTls: OwnTlsSource): Agent {
  const connect = createConnector(ownTls);
  return new Agent({
    maxHeaderSize: MAX_HEADER_BYTES,
    connect(options, callback) {
      allowList()
        .addressOf(unbracket(options.hostname), portOf(options))
        .then(
          // The certificate is still checked against the name, which undici takes from `host`.
          (hostname) => connect({ ...options, hostname }, callback),
          (error: unknown) => callback(error as Error, null),
        );
    },
  });
}
