import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { Refusal } from '@mockforge/core';
import { portOf, unbracket } from './allow-list.js';
import { explainFailure } from './failure.js';

/** To `address` if one is given. With `secure`, under TLS that is checked against the URL's host. @throws Refusal */
export async function openSocket(
  url: URL,
  address: string | undefined,
  secure: boolean,
  timeoutMs: number,
): Promise<Socket> {
  const name = unbracket(url.hostname);
  const options = { host: address ?? name, port: portOf(url), noDelay: true, allowHalfOpen: true };
  const socket = secure ? connectTls({ ...options, servername: isIP(name) ? undefined : name }) : connect(options);
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    await once(socket, secure ? 'secureConnect' : 'connect', { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    const target = `The upstream ${url.hostname}:${options.port}`;
    if (signal.aborted) throw new Refusal('upstream_timeout', `${target} did not answer within ${timeoutMs} ms.`);
    throw new Refusal('upstream_failed', `${target} failed: ${explainFailure(error, 'Check that it is up.')}`);
  }
}
