import { lookup } from 'node:dns/promises';
import { InputError } from '@mockforge/core';
import { Agent, buildConnector } from 'undici';
import { type AllowList, unbracket } from './allow-list.js';

export function createTrustedAgent(): Agent {
  return new Agent();
}

/** Resolves each name itself and connects to the very address that it checked, so DNS cannot change its answer between. */
export function createGuardedAgent(allowList: () => AllowList): Agent {
  const connect = buildConnector({});
  const allowedAddress = async (host: string, port: number): Promise<string> => {
    const found = await lookup(host, { all: true });
    const allowed = found.filter(({ address }) => allowList().allows({ host, address, port }));
    const choice = allowed.find(({ family }) => family === 4) ?? allowed[0];
    if (choice) return choice.address;
    throw new InputError({
      message: `${host}:${port} is not in outbound.allow.`,
      fix: 'Add it there if the server may call it.',
    });
  };
  return new Agent({
    connect(options, callback) {
      const port = Number(options.port || (options.protocol === 'https:' ? 443 : 80));
      allowedAddress(unbracket(options.hostname), port).then(
        // The certificate is still checked against the name, which undici takes from `host`.
        (hostname) => connect({ ...options, hostname }, callback),
        (error: unknown) => callback(error as Error, null),
      );
    },
  });
}
