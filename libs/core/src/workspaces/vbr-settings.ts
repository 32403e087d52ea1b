import { statSync } from 'node:fs';
import path from 'node:path';
import type { Config, VbrBackend, VbrConfig } from '../config/index.js';
import type { Report } from '../errors/index.js';
import { placeOf } from '../shapes/index.js';

/** The first segment of the paths under which every entity is served. */
export const VBR_API_SEGMENT = 'vbr-api';

/** The `vbr` section, with what it leaves open settled. */
export interface VbrSettings {
  readonly config: VbrConfig;
  readonly backend: VbrBackend;
  /** That of `sqlite` or `json`. */
  readonly file: { readonly folder: string; readonly name: string } | undefined;
  readonly snapshotsFolder: string | undefined;
  /** Undefined for a server that stores nothing. */
  readonly dataDirectory: string | undefined;
  readonly maxFileBytes: number;
  /** The documents to infer from, if not all. It is known once they have loaded. */
  specNames?: readonly string[];
}

const FILE_NAMES: Partial<Record<VbrBackend, string>> = { sqlite: 'vbr.db', json: 'vbr.json' };

function isFolder(location: string): boolean {
  try {
    return statSync(location).isDirectory();
  } catch {
    return path.extname(location) === '';
  }
}

function backendOf({ vbr, redis, ephemeral }: Config): VbrBackend {
  const fileless = redis.url === undefined ? 'memory' : 'redis';
  const chosen = vbr.backend ?? (redis.url === undefined || vbr.shared_volume ? 'sqlite' : 'redis');
  return ephemeral && FILE_NAMES[chosen] !== undefined ? fileless : chosen;
}

/** Undefined when the engine is off. */
export function vbrSettingsOf(config: Config): VbrSettings | undefined {
  const { vbr, ephemeral, limits } = config;
  if (!vbr.enabled) return undefined;
  const backend = backendOf(config);
  const dataDirectory = ephemeral ? undefined : path.resolve(config.data_dir);
  const [usualName, location] = [FILE_NAMES[backend], vbr.storage_path];
  const named = location !== undefined && !isFolder(location);
  return {
    config: vbr,
    backend,
    file:
      usualName === undefined
        ? undefined
        : named
          ? { folder: path.dirname(location), name: path.basename(location) }
          : { folder: location ?? dataDirectory ?? '', name: usualName },
    snapshotsFolder: vbr.snapshots.directory ?? (dataDirectory && path.join(dataDirectory, 'snapshots')),
    dataDirectory,
    maxFileBytes: limits.max_document_bytes,
  };
}

/** Reports a backend that this deployment cannot have, and keys that the backend has no use for. */
export function checkVbrBackend({ vbr, redis }: Config, { backend, file }: VbrSettings, report: Report): void {
  const place = placeOf(vbr, 'backend');
  if (backend === 'redis' && redis.url === undefined)
    report.error({ place, message: 'The redis backend needs Redis.', fix: 'Add --redis-url redis://host:6379.' });
  if (redis.url !== undefined && backend !== 'redis' && !(backend === 'sqlite' && vbr.shared_volume))
    report.error({
      place,
      message: `With the ${backend} backend, each replica would have rows of its own.`,
      fix: 'Use redis, or use sqlite and set vbr.shared_volume if all replicas have the same file.',
    });
  if (vbr.storage_path !== undefined && !file)
    report.warn({
      place: placeOf(vbr, 'storage_path'),
      message: `The rows are kept in ${backend}, so this path is not used.`,
    });
  if (vbr.shared_volume && backend !== 'sqlite')
    report.warn({
      place: placeOf(vbr, 'shared_volume'),
      message: `The rows are kept in ${backend}, so no volume is used.`,
    });
}
