import { type Config, type ConfigSources, InputError, placeOf, type Setting } from '@mockforge/core';
import { ForwardProxyModule, HttpMockModule } from '@mockforge/http-mock';
import { serveUntilStopped } from '@mockforge/platform';
import type { Type } from '@nestjs/common';
import { modulesFor } from '../modules.js';

export const isOfForwardProxy = ({ keys }: Setting): boolean => keys[0] === 'forward_proxy';

/** It opens none of the mock ports. */
export const concernsProxy = ({ keys }: Setting): boolean => !/^(websocket\.|grpc\.|http\.port$)/.test(keys.join('.'));

async function modulesOfProxy(config: Config): Promise<Type[]> {
  if (config.role !== 'all' && config.role !== 'http')
    throw new InputError({
      place: placeOf(config, 'role'),
      message: `The proxy cannot have the role ${config.role}.`,
      fix: 'Use all or http.',
    });
  return (await modulesFor(config)).map((module) => (module === HttpMockModule ? ForwardProxyModule : module));
}

/** The admin port opens only when it is asked for, so that a proxy can run beside a server. */
export function proxy(sources: ConfigSources): Promise<void> {
  const flags = new Map(sources.flags);
  const wantsAdmin =
    flags.has('--admin-port') ||
    Object.entries(sources.env).some(([name, value]) => value && /^MOCKFORGE_ADMIN(_ENABLED|_PORT)?$/.test(name));
  if (!flags.has('--admin') && !wantsAdmin) flags.set('--admin', false);
  const overrides = { websocket: { enabled: false }, grpc: { enabled: false } };
  return serveUntilStopped({ sources: { ...sources, flags, overrides }, modulesFor: modulesOfProxy });
}
