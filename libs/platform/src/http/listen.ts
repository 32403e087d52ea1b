import { once } from 'node:events';
import { type AddressInfo, BlockList, isIP, type Server } from 'node:net';
import { codeOf, InputError, messageOf } from '@mockforge/core';

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly scheme: string;
  /** The flags that change them, for a message. */
  readonly hostFlag: string;
  readonly portFlag: string;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? /^(.+\.)?localhost$/i.test(host) : LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

/** Opens the port and gives its URL. @throws InputError that names the flag to change. */
export async function listen(server: Server, { host, port, scheme, hostFlag, portFlag }: Address): Promise<string> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    const fix = `Choose another with ${portFlag}; ${portFlag} 0 picks a free one.`;
    if (codeOf(error) === 'EADDRINUSE')
      throw new InputError({ message: `Port ${port} on ${host} is already in use.`, fix });
    if (codeOf(error) === 'EACCES') throw new InputError({ message: `This user may not open port ${port}.`, fix });
    throw new InputError({
      message: `Cannot listen on ${host}: ${messageOf(error)}.`,
      fix: `Give ${hostFlag} an address of this machine.`,
    });
  }
  // A wildcard address is not one that a client can call.
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `${scheme}://${isIP(reachable) === 6 ? `[${reachable}]` : reachable}:${(server.address() as AddressInfo).port}`;
}
