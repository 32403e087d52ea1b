import { statSync } from 'node:fs';
import { loadConfiguredChains, readChainFile } from '@mockforge/chains';
import { type Chain, type ChainRun, type ChainRunOptions, MockForgeClient } from '@mockforge/client';
import {
  closestName,
  type Config,
  type ConfigSources,
  counted,
  InputError,
  type Json,
  type LoadedChain,
  Report,
  tryParseJson,
} from '@mockforge/core';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addConfigFlags } from '../config-flags.js';
import { withLocalRunner } from '../local-runner.js';
import { printWarnings } from '../warnings.js';
import { adminUrlOption, explainAdminFault } from './admin-url.js';
import { RUN_FORMATS, type RunFormat, RunOutput } from './chain-output.js';
import { configOf, matching } from './flag-values.js';

type Variables = Record<string, Json>;

interface RunFlags {
  readonly var?: Variables;
  readonly mockUrl?: string;
  readonly adminUrl?: string;
  readonly workspace?: string;
  readonly format?: RunFormat;
  readonly output?: string;
}

function isFile(target: string): boolean {
  try {
    return !statSync(target).isDirectory();
  } catch {
    return /[/\\]|\.(ya?ml|json)$/i.test(target);
  }
}

/** A chain that can be checked further. Its faults so far are in `report`. */
async function load(target: string, config: Config, report: Report): Promise<LoadedChain> {
  if (isFile(target)) {
    const loaded = await readChainFile(target, config.limits.max_document_bytes, report);
    if (loaded) return loaded;
    throw new InputError(report.errors);
  }
  const chains = await loadConfiguredChains(config, report);
  const loaded = chains.get(target);
  if (loaded) return loaded;
  const near = closestName(target, chains.keys());
  const fix = near
    ? `Did you mean "${near}"?`
    : "Name its config with --config, or use --admin-url for a running server's.";
  throw new InputError([
    ...report.errors,
    { message: `"${target}" is neither a file nor a chain of the config.`, fix },
  ]);
}

async function runOnServer(
  target: string,
  { adminUrl, workspace }: RunFlags,
  config: Config,
  options: ChainRunOptions,
): Promise<ChainRun> {
  const { chains } = new MockForgeClient({ adminUrl, workspace, token: config.admin.token });
  if (!isFile(target)) return chains.execute(target, options).catch(explainAdminFault);
  const report = new Report();
  const { chain } = await load(target, config, report);
  report.throwIfFailed();
  printWarnings(report.warnings);
  return chains.executeDraft(chain as Chain, options).catch(explainAdminFault);
}

async function runHere(
  target: string,
  config: Config,
  { env }: ConfigSources,
  options: ChainRunOptions,
): Promise<ChainRun> {
  const report = new Report();
  const loaded = await load(target, config, report);
  return withLocalRunner(config, env, (runner) => runner.run(loaded, options, report));
}

async function run(target: string, flags: RunFlags, sources: ConfigSources): Promise<void> {
  const config = await configOf(sources);
  config.mock_url = flags.mockUrl ?? config.mock_url;
  const output = new RunOutput(flags);
  const options: ChainRunOptions = { variables: flags.var, onLink: (link) => output.link(link) };
  const result = await (flags.adminUrl === undefined
    ? runHere(target, config, sources, options)
    : runOnServer(target, flags, config, options));
  await output.end(result);
  if (result.status === 'failed') process.exitCode = 1;
}

async function validate(target: string, variables: Variables, sources: ConfigSources): Promise<void> {
  const [config, report] = [await configOf(sources), new Report()];
  const loaded = await load(target, config, report);
  const plan = await withLocalRunner(config, sources.env, (runner) =>
    runner.check(loaded, report, Object.keys(variables)),
  );
  printWarnings(report.warnings);
  report.throwIfFailed();
  const ids = plan?.links.map(({ id }) => id) ?? [];
  console.log(
    `Valid: ${loaded.chain.id}, ${counted(ids.length, 'link')} (${ids.join(', ')}), ${counted(report.warnings.length, 'warning')}.`,
  );
}

function addVariable(text: string, earlier: Variables = {}): Variables {
  const [, name, isJson, written = ''] = /^([^=]+?)(:?)=(.*)$/s.exec(text) ?? [];
  const value = isJson ? tryParseJson(written) : written;
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Give name=text, or name:=json.');
  return { ...earlier, [name]: value };
}

/** Gives `command` what chooses a chain and its variables. */
function onChain(command: Command): () => ConfigSources {
  command
    .argument('<file|id>', "A YAML or JSON file, or the id of one of the config's chains.")
    .option('--var <name=value>', 'Set a variable to text, or with name:=value to JSON. (repeatable)', addVariable);
  return addConfigFlags(command, ({ keys }) => keys[0] === 'chains' || keys[0] === 'seed');
}

export function addChainCommands(program: Command): void {
  const chain = program.command('chain').description('Run and check chains of requests.');
  const mockUrl = new Option(
    '--mock-url <url>',
    "What a link's bare path counts from. (default: the config's HTTP mock)",
  );
  const runCommand = chain
    .command('run')
    .description('Run a chain, and show each link as it finishes. Exits with 1 when one fails.')
    .addOption(
      new Option('-f, --format <format>', "The report's. (default: by the output's ending, else text)").choices(
        RUN_FORMATS,
      ),
    )
    .option('-o, --output <file>', 'Where to write the report. (default: standard output)')
    .addOption(mockUrl.argParser(matching(/^https?:\/\/\S+$/, 'http://127.0.0.1:3000')))
    .addOption(adminUrlOption().conflicts(['mockUrl', 'seed', 'chain']))
    .option(
      '-w, --workspace <name>',
      'With --admin-url, the workspace to run it in.',
      matching(/^[\w.-]+$/, 'checkout'),
    );
  const runSources = onChain(runCommand);
  runCommand.action((target: string, flags: RunFlags) => {
    if (flags.workspace !== undefined && flags.adminUrl === undefined)
      runCommand.error('error: --workspace needs --admin-url, since only a server has workspaces.');
    return run(target, flags, runSources());
  });

  const validateCommand = chain.command('validate').description("Report a chain's faults, and send nothing.");
  const validateSources = onChain(validateCommand);
  validateCommand.action((target: string, flags: RunFlags) => validate(target, flags.var ?? {}, validateSources()));
}
