import { statSync } from 'node:fs';
import {
  type Config,
  type ConfigSources,
  DEFAULT_PROTO_DIR,
  jsonEquals,
  loadConfig,
  originOf,
  placeOf,
  Report,
  type Setting,
  settingsOf,
} from '@mockforge/core';

/** Settings that belong to one process. They take effect at its start, and are all that a replica takes. */
const OF_THE_PROCESS =
  /^(host|role|data_dir|ephemeral|http\.port|websocket\.(enabled|host|port)|grpc\.(enabled|port)|(admin|forward_proxy|tls|logging|redis|encryption|tracing)\..*|limits\.(max_header_bytes|(request|shutdown)_timeout_ms))$/;

export const isReplica = ({ role }: Config): boolean => role !== 'all' && role !== 'admin';

/** Whether anything asks for the WebSocket mock, in this process or in another. */
export const wantsWebSocket = ({ websocket, ws_url: url }: Config): boolean =>
  websocket.enabled ?? (originOf(websocket) !== undefined || url !== undefined);

export const servesWebSocket = (config: Config): boolean =>
  config.role === 'ws' || (config.role === 'all' && wantsWebSocket(config));

/** Whether anything asks for the gRPC mock, in this process or in another. */
export const wantsGrpc = ({ grpc, grpc_url: url }: Config): boolean =>
  grpc.enabled ??
  (originOf(grpc) !== undefined ||
    url !== undefined ||
    statSync(DEFAULT_PROTO_DIR, { throwIfNoEntry: false })?.isDirectory() === true);

export const servesGrpc = (config: Config): boolean =>
  config.role === 'grpc' || (config.role === 'all' && wantsGrpc(config));

function holderOf(config: Config, { keys }: Setting): Record<string, unknown> {
  return keys.slice(0, -1).reduce<unknown>((at, key) => (at as Record<string, unknown>)[key], config) as Record<
    string,
    unknown
  >;
}

const valueOf = (config: Config, setting: Setting): unknown => holderOf(config, setting)[setting.key];

/** The keys whose change a reload cannot apply. */
export function keysNeedingRestart(running: Config, loaded: Config): string[] {
  const changed = settingsOf().filter((setting) => !jsonEquals(valueOf(running, setting), valueOf(loaded, setting)));
  const keys = changed.map(({ keys }) => keys.join('.')).filter((key) => OF_THE_PROCESS.test(key) || key === 'watch');
  if (servesWebSocket(running) !== servesWebSocket(loaded)) keys.push('websocket');
  if (servesGrpc(running) !== servesGrpc(loaded)) keys.push('grpc');
  return keys;
}

/** Loads the config as the process's role may see it: a replica reads no file unless it is told to. */
export async function loadRoleConfig(sources: ConfigSources, report: Report): Promise<Config> {
  const fileless = {
    ...sources,
    file: false as const,
    profile: undefined,
    env: { ...sources.env, MOCKFORGE_PROFILE: undefined },
  };
  const skipsFile = sources.file === undefined && isReplica(await loadConfig(fileless, new Report()));
  const config = await loadConfig(skipsFile ? fileless : sources, report);
  if (config.role !== 'all' && config.redis.url === undefined) {
    report.error({
      place: placeOf(config, 'role'),
      message: `The role ${config.role} needs Redis.`,
      fix: 'Add --redis-url redis://host:6379.',
    });
  }
  const jobs = [
    ['admin', config.admin, 'the admin API'],
    ['ws', config.websocket, 'the WebSocket mock'],
    ['grpc', config.grpc, 'the gRPC mock'],
  ] as const;
  for (const [role, section, job] of jobs)
    if (config.role === role && section.enabled === false)
      report.error({
        place: placeOf(section, 'enabled'),
        message: `The role ${role} is ${job}, so that cannot be off.`,
      });
  for (const setting of isReplica(config) ? settingsOf() : []) {
    const key = setting.keys.join('.');
    if (OF_THE_PROCESS.test(key) || jsonEquals(valueOf(config, setting), setting.defaultValue)) continue;
    const place = placeOf(holderOf(config, setting), setting.key);
    report.warn({
      place,
      message: `A replica takes ${key} from the admin role, so this is not used.`,
      fix: 'Set it there.',
    });
  }
  return config;
}
