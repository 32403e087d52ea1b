import { lookup } from 'node:dns/promises';
import { BlockList, isIP } from 'node:net';
import { InputError } from '@mockforge/core';

export interface Destination {
  /** As the URL names it, without brackets. */
  readonly host: string;
  /** The IP address that the connection goes to. */
  readonly address: string;
  readonly port: number;
}

type Rule = (destination: Destination) => boolean;

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
export const unbracket = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');
export const portOf = ({ port, protocol }: Pick<URL, 'port' | 'protocol'>): number =>
  Number(port || (protocol === 'https:' || protocol === 'wss:' ? 443 : 80));

function addressesIn(...ranges: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const range of ranges) {
    const [address = '', prefix] = range.split('/');
    list.addSubnet(address, Number(prefix ?? (isIP(address) === 6 ? 128 : 32)), familyOf(address));
  }
  return (address) => list.check(address, familyOf(address));
}

/** Cloud metadata services live here, and whoever controls a name can point it at one. */
const isLinkLocal = addressesIn('169.254.0.0/16', 'fe80::/10', 'fd00:ec2::254');

function parseRule(entry: string): Rule {
  const url = /^(http|ws)s?:\/\//i.test(entry) ? new URL(entry) : undefined;
  const parts = isIP(entry.split('/')[0] ?? '') === 6 ? [entry, entry] : /^(\[.*\]|[^:\s]+)(?::(\d+))?$/.exec(entry);
  const host = unbracket(url?.hostname ?? parts?.[1] ?? '').toLowerCase();
  const port = url ? portOf(url) : parts?.[2] === undefined ? undefined : Number(parts[2]);
  const onPort = (destination: Destination): boolean => port === undefined || destination.port === port;
  if (isIP(host.split('/')[0] ?? '')) {
    const holds = addressesIn(host);
    return (destination) => onPort(destination) && holds(destination.address);
  }
  if (!/^(\*|(\*\.)?[\w.-]+)$/.test(host)) throw new RangeError();
  const names = (name: string): boolean => (host.startsWith('*') ? name.endsWith(host.slice(1)) : name === host);
  return (destination) =>
    onPort(destination) && names(destination.host.toLowerCase()) && !isLinkLocal(destination.address);
}

/** The destinations that an untrusted target may reach. */
export class AllowList {
  readonly #rules: readonly Rule[];

  /** @throws InputError */
  constructor(entries: readonly string[]) {
    this.#rules = entries.map((entry) => {
      try {
        return parseRule(entry);
      } catch {
        const fix = 'Write host, host:port, *.domain, an IP address, a CIDR range or a URL.';
        throw new InputError({ message: `outbound.allow cannot read ${JSON.stringify(entry)}.`, fix });
      }
    });
  }

  allows(destination: Destination): boolean {
    return this.#rules.some((rule) => rule(destination));
  }

  /**
   * Resolves `host`. The caller must connect to this very address, so that DNS cannot change its answer between.
   * @throws InputError when it has none that is allowed.
   */
  async addressOf(host: string, port: number): Promise<string> {
    const found = await lookup(host, { all: true });
    const allowed = found.filter(({ address }) => this.allows({ host, address, port }));
    const choice = allowed.find(({ family }) => family === 4) ?? allowed[0];
    if (choice) return choice.address;
    throw new InputError({
      message: `${host}:${port} is not in outbound.allow.`,
      fix: 'Add it there if the server may call it.',
    });
  }
}
