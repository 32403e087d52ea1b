import path from 'node:path';
import { MockForgeClient, type Plugin } from '@mockforge/client';
import {
  type Config,
  counted,
  displayPath,
  OutboundConfig,
  placeOf,
  PLUGIN_KINDS,
  type PluginDefinition,
  type PluginKind,
  Report,
} from '@mockforge/core';
import { inCallingOrder, loadPlugins, pluginView, scaffoldPlugin } from '@mockforge/plugins';
import { Argument, type Command } from 'commander';
import { addConfigFlags } from '../config-flags.js';
import { tableOf } from '../table.js';
import { printWarnings } from '../warnings.js';
import { adminUrlOption, explainAdminFault, warnOfUnusedFlag } from './admin-url.js';
import { configOf } from './flag-values.js';

interface ListOptions {
  readonly adminUrl?: string;
  readonly json?: true;
}

async function checked(
  locations: readonly string[],
  httpTimeoutMs: number,
  place?: string,
): Promise<PluginDefinition[]> {
  const report = new Report();
  const loaded = await loadPlugins(locations, { httpTimeoutMs, place }, report);
  printWarnings(report.warnings);
  report.throwIfFailed();
  return inCallingOrder(loaded.map(({ definition }) => definition));
}

function create(kind: PluginKind, directory: string): void {
  const name = scaffoldPlugin(kind, directory);
  const folder = displayPath(directory);
  console.log(`Wrote the ${kind} plugin ${name} to ${folder}. Its code is in src/plugin.ts. Next:`);
  console.log(`  (cd ${folder} && npm install && npm run build)\n  mockforge serve --plugin ${folder}`);
}

async function validate(directory: string): Promise<void> {
  const plugins = await checked([path.resolve(directory)], new OutboundConfig().timeout_ms);
  for (const plugin of plugins) {
    const { name, version, kind, sha256, functions, allowedHosts, readPaths } = plugin;
    const rows = {
      sha256: sha256 ?? 'its module is not checked, since the plugin is disabled',
      functions: functions.map((each) => each.name).join(', '),
      hosts: allowedHosts.join(', ') || 'none',
      files: readPaths.map(displayPath).join(', ') || 'none',
      limits: `${plugin.maxMemoryBytes} bytes of memory, ${plugin.maxCpuTimeMs} ms a call`,
    };
    console.log(`${name} ${version} (${kind})`);
    for (const [label, text] of Object.entries(rows)) if (text !== '') console.log(`  ${label.padEnd(9)}  ${text}`);
  }
  console.log(`Valid: ${counted(plugins.length, 'plugin')}.`);
}

function pluginTable(plugins: readonly Pick<Plugin, 'name' | 'version' | 'type' | 'priority' | 'status'>[]): string {
  const rows = [
    ['NAME', 'VERSION', 'TYPE', 'PRIORITY', 'STATUS'],
    ...plugins.map(({ name, version, type, priority, status }) => [name, version, type, String(priority), status]),
  ];
  return tableOf(rows);
}

async function list({ adminUrl, json }: ListOptions, config: Config): Promise<void> {
  const remote = adminUrl === undefined ? undefined : new MockForgeClient({ adminUrl, token: config.admin.token });
  const plugins = remote
    ? (await remote.plugins.listPlugins().catch(explainAdminFault)).data
    : (await checked(config.plugins, config.outbound.timeout_ms, placeOf(config, 'plugins'))).map((plugin) =>
        pluginView(plugin, []),
      );
  if (json) console.log(JSON.stringify(plugins, undefined, 2));
  else if (plugins.length > 0) console.log(pluginTable(plugins));
  else console.log('There are no plugins. Name their folders under `plugins` in the config, or with --plugin.');
}

export function addPluginCommands(program: Command): void {
  const plugin = program.command('plugin').description('Make, check and list WebAssembly plugins.');
  plugin
    .command('new')
    .description('Write a working plugin to start from.')
    .addArgument(new Argument('<kind>', 'What it does.').choices(PLUGIN_KINDS))
    .argument('<directory>', 'A new folder, whose name it takes.')
    .action(create);
  plugin
    .command('validate')
    .description("Check a plugin's manifest and module, and start it once.")
    .argument('<directory>', 'Its folder, or a folder of plugins.')
    .action(validate);
  const listing = plugin
    .command('list')
    .description("List the config's plugins, or those of a running server with their health.")
    .addOption(adminUrlOption())
    .option('--json', 'Print JSON.');
  const sources = addConfigFlags(listing, ({ keys }) => keys.join() === 'plugins');
  warnOfUnusedFlag(listing, '--plugin');
  listing.action(async (options: ListOptions) => list(options, await configOf(sources())));
}
