import { Agent, buildConnector } from 'undici';
import { type AllowList, unbracket } from './allow-list.js';

export function createTrustedAgent(): Agent {
  return new Agent();
}

/** Connects only to the addresses that the allow-list gives. */
export function createGuardedAgent(allowList: () => AllowList): Agent {
  const connect = buildConnector({});
  return new Agent({
    connect(options, callback) {
      const port = Number(options.port || (options.protocol === 'https:' ? 443 : 80));
      allowList()
        .addressOf(unbracket(options.hostname), port)
        .then(
          // The certificate is still checked against the name, which undici takes from `host`.
          (hostname) => connect({ ...options, hostname }, callback),
          (error: unknown) => callback(error as Error, null),
        );
    },
  });
}
