import { existsSync } from 'node:fs';
import path from 'node:path';
import { SourceDocument } from '../documents/index.js';
import { closestName, InputError, type Report } from '../errors/index.js';
import { decodeText, displayPath, readBytes } from '../files/index.js';
import { isObject, type Json, type JsonObject, member } from '../json/index.js';
import { type Origin, ShapeReader } from '../shapes/index.js';
import { Config } from './config.js';
import { longFlagOf, type Setting, settingsOf } from './settings.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface ConfigSources {
  /** A path; false for no file; unset for `MOCKFORGE_CONFIG` or the default file. */
  readonly file?: string | false | undefined;
  readonly profile?: string | undefined;
  readonly env: Environment;
  /** Values by long flag, such as `--http-port`. */
  readonly flags?: ReadonlyMap<string, Json>;
  /** Keys as in the file, laid under all else. */
  readonly defaults?: JsonObject | undefined;
  /** Keys as in the file, laid over all else: how a program passes its settings. */
  readonly overrides?: JsonObject | undefined;
}

const DEFAULT_CONFIG_FILES = ['mockforge.yaml', 'mockforge.yml'] as const;
/** These choose the file, so they are not keys of it. */
const FILE_VARIABLES = ['MOCKFORGE_CONFIG', 'MOCKFORGE_NO_CONFIG', 'MOCKFORGE_PROFILE', 'MOCKFORGE_NO_ADMIN'];
const MAX_CONFIG_BYTES = 64 * 1024 * 1024;

/** An empty variable counts as unset, as in a Compose file's `${NAME:-}`. */
const variable = (env: Environment, name: string): string | undefined => (env[name] === '' ? undefined : env[name]);
const isOn = (env: Environment, name: string): boolean => /^(true|1|yes|on)$/i.test(env[name] ?? '');

/** The config file that `sources` choose, as an absolute path. */
export function configFileOf({ file, env }: ConfigSources): string | undefined {
  if (file === false || (file === undefined && isOn(env, 'MOCKFORGE_NO_CONFIG'))) return undefined;
  const chosen = file ?? variable(env, 'MOCKFORGE_CONFIG') ?? DEFAULT_CONFIG_FILES.find((name) => existsSync(name));
  return chosen === undefined ? undefined : path.resolve(chosen);
}

/** Lays `raw` over `config`. Its three route lists become one, in the order written, which replaces any earlier one. */
function applyLayer(config: Config, raw: JsonObject, origin: Origin, report: Report): void {
  const earlier = config.routes;
  new ShapeReader(origin, report).readInto(config, raw);
  const lists = Object.entries(raw).flatMap(([key, value]) => {
    if (key === 'routes') return config.routes === earlier ? [] : [config.routes];
    return (key === 'http' || key === 'core') && isObject(value) && value.routes ? [config[key].routes.splice(0)] : [];
  });
  if (lists.length > 0) config.routes = lists.flat();
}

/** Sets one setting, as the flag or variable called `name` asks. */
export function applySetting(
  config: Config,
  { keys }: Pick<Setting, 'keys'>,
  value: Json,
  name: string,
  report: Report,
): void {
  const raw = keys.reduceRight<Json>((inner, key) => ({ [key]: inner }), value) as JsonObject;
  applyLayer(config, raw, { directory: '.', place: () => name }, report);
}

async function applyFile(config: Config, file: string, profile: string | undefined, report: Report): Promise<void> {
  const name = displayPath(file);
  const document = new SourceDocument(decodeText(await readBytes(file, MAX_CONFIG_BYTES), name), name);
  const raw = document.value ?? {};
  if (!isObject(raw) || 'openapi' in raw || 'swagger' in raw) {
    const fix = isObject(raw)
      ? 'It is an API description: pass it with --spec.'
      : 'Run `mockforge init` for an example.';
    throw new InputError({ place: document.start, message: 'This is not a config file.', fix });
  }
  const origin: Origin = { directory: path.dirname(file), place: (container, key) => document.place(container, key) };
  applyLayer(config, raw, origin, report);
  const { profiles } = config;
  for (const [each, layer] of Object.entries(profiles)) {
    // The profiles that are not chosen are checked too, against a copy.
    if (isObject(layer)) applyLayer(each === profile ? config : new Config(), layer, origin, report);
    else if (layer !== null) {
      report.error({
        place: document.place(raw.profiles as object, each),
        message: `profiles.${each} must be a mapping of keys to values.`,
      });
    }
  }
  if (profile !== undefined && member(profiles, profile) === undefined) {
    const known = Object.keys(profiles).join(', ');
    report.error({
      place: document.place(raw, 'profiles') ?? document.start,
      message: `There is no profile "${profile}".`,
      fix: known === '' ? 'Add it under `profiles`.' : `The profiles are ${known}.`,
    });
  }
}

function applyEnvironment(config: Config, env: Environment, report: Report): void {
  const settings = settingsOf();
  for (const setting of settings) {
    const name = setting.env?.find((each) => variable(env, each) !== undefined);
    if (name !== undefined) applySetting(config, setting, setting.type.fromText(env[name] ?? ''), name, report);
  }
  if (isOn(env, 'MOCKFORGE_NO_ADMIN')) config.admin.enabled = false;
  const known = [...FILE_VARIABLES, ...settings.flatMap((setting) => setting.env ?? [])];
  for (const name of Object.keys(env)) {
    if (!name.startsWith('MOCKFORGE_') || known.includes(name) || config.env.allow.includes(name)) continue;
    const near = closestName(name, known);
    report.warn({
      place: name,
      message: 'This variable is unknown and is ignored.',
      fix: near && `Did you mean ${near}?`,
    });
  }
}

/** Flag over variable over profile over file over default. Faults go to `report`; the result is usable all the same. */
export async function loadConfig(sources: ConfigSources, report: Report): Promise<Config> {
  const config = new Config();
  const file = configFileOf(sources);
  const profile = sources.profile ?? variable(sources.env, 'MOCKFORGE_PROFILE');
  if (sources.defaults) applyLayer(config, sources.defaults, { directory: '.', place: () => undefined }, report);
  if (file !== undefined)
    await applyFile(config, file, profile, report).catch((error: unknown) => report.absorb(error));
  else if (profile !== undefined) {
    report.error({ message: `The profile "${profile}" needs a config file.`, fix: 'Name one with --config.' });
  }
  applyEnvironment(config, sources.env, report);
  for (const setting of settingsOf()) {
    const flag = longFlagOf(setting) ?? '';
    const value = sources.flags?.get(flag);
    if (value !== undefined) applySetting(config, setting, value, flag, report);
  }
  if (sources.overrides)
    applyLayer(config, sources.overrides, { directory: '.', strict: true, place: () => undefined }, report);
  return config;
}
