import path from 'node:path';
import { originOf } from '../shapes/index.js';
import type { ChaosDefinition, Config, CorsConfig, Environment, JournalConfig } from '../config/index.js';

/** The part of the config that decides what a mock answers. It is the same on every replica. */
export interface MockSettings {
  readonly seed?: number | undefined;
  readonly basePath?: string | undefined;
  readonly validation: Config['http']['request_validation'];
  readonly validationStatus: number;
  readonly validateSecurity: boolean;
  readonly expandTemplates?: boolean | undefined;
  readonly cors: CorsConfig;
  readonly filesRoot?: string | undefined;
  /** The variables that `env.allow` lists; an unset one is empty. */
  readonly env: Readonly<Record<string, string>>;
  readonly maxBodyBytes: number;
  readonly chaos: ChaosDefinition;
  readonly journal: JournalConfig;
  /** What the paths in the config's routes count from. */
  readonly directory: string;
}

export function mockSettingsOf(config: Config, environment: Environment): MockSettings {
  const { seed, http, files, env, limits, chaos, journal, routes } = config;
  return {
    seed,
    basePath: http.base_path,
    validation: http.request_validation,
    validationStatus: http.validation_status,
    validateSecurity: http.validate_security,
    expandTemplates: http.response_template_expand,
    cors: http.cors,
    filesRoot: files.root,
    env: Object.fromEntries(env.allow.map((name) => [name, environment[name] ?? ''])),
    maxBodyBytes: limits.max_body_bytes,
    chaos,
    journal,
    directory: path.resolve((routes[0] && originOf(routes[0])?.directory) ?? '.'),
  };
}
