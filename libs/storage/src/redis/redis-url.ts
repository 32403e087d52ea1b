import { isIP } from 'node:net';
import { InputError, type RedisConfig } from '@mockforge/core';
import type { RedisOptions } from 'ioredis';

const DEFAULT_PORT = 6379;

export interface RedisTarget {
  readonly options: Pick<RedisOptions, 'host' | 'port' | 'db' | 'username' | 'password' | 'tls' | 'family'>;
  /** The URL without credentials. */
  readonly address: string;
}

/** The message never repeats the URL, which may hold a password. */
function malformed(): InputError {
  return new InputError({
    message: 'The Redis URL is malformed.',
    fix: 'Write redis://user:password@host:port/database, with any of @ : / ? # % in the password percent-encoded.',
  });
}

function partsOf(text: string): { url: URL; username: string; password: string } {
  try {
    const url = new URL(text);
    return { url, username: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  } catch {
    throw malformed();
  }
}

export function targetOf(config: RedisConfig): RedisTarget {
  const { url, username, password } = partsOf(config.url ?? '');
  const database = url.pathname.slice(1) || (url.searchParams.get('db') ?? '');
  // 0 lets a name resolve to either IPv4 or IPv6.
  const family = url.searchParams.get('family') ?? '0';
  if (url.hostname === '' || url.hash !== '' || !/^\d*$/.test(database) || !/^[046]$/.test(family)) throw malformed();
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const port = url.port === '' ? DEFAULT_PORT : Number(url.port);
  const secret = password || config.password;
  return {
    options: {
      host,
      port,
      db: Number(database),
      family: Number(family),
      ...(username && { username }),
      ...(secret && { password: secret }),
      // RFC 6066 section 3 allows no address as a server name.
      ...(url.protocol === 'rediss:' && { tls: isIP(host) ? {} : { servername: host } }),
    },
    address: `${url.protocol}//${url.hostname}:${port}${database && `/${database}`}`,
  };
}
