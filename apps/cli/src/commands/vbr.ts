import { MockForgeClient, type VbrDatabase } from '@mockforge/client';
import { type ConfigSources, DEFAULT_WORKSPACE, InputError, loadConfig, Report, stringifyJson } from '@mockforge/core';
import { notedVbrSource } from '@mockforge/platform';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addConfigFlags } from '../config-flags.js';
import { openLocalVbr } from '../local-vbr.js';
import { printWarnings } from '../warnings.js';
import { adminUrlOption, explainAdminFault } from './admin-url.js';
import { configOf } from './flag-values.js';
import { countsReport, modelReport, snapshotsReport } from './vbr-report.js';

interface Options {
  readonly adminUrl?: string;
  readonly workspace: string;
  readonly json?: true;
  readonly file?: string;
  readonly rows?: number;
  readonly entity?: string[];
  readonly replace?: true;
  readonly name: string;
  readonly description?: string;
}

/** What a command has to say, for a program and for a person. */
type Act = (database: VbrDatabase, options: Options) => Promise<[value: unknown, text: string]>;

const FLAGS = /^(data_dir|seed|http\.openapi_spec|vbr\.(backend|storage_path))$/;

async function actLocally(sources: ConfigSources, options: Options, act: Act, readsOnly: boolean): ReturnType<Act> {
  const config = await loadConfig(sources, new Report());
  const { http, vbr } = config;
  if (options.workspace !== DEFAULT_WORKSPACE)
    throw new InputError({
      place: '--workspace',
      message: 'Only a running server knows its workspaces.',
      fix: 'Add --admin-url.',
    });
  const isSilent = http.openapi_spec.length + vbr.openapi_spec.length === 0;
  const local = await openLocalVbr({ ...sources, defaults: isSilent ? notedVbrSource(config) : undefined });
  try {
    printWarnings(local.warnings);
    const { config: loaded, settings } = local.project;
    if (
      loaded.http.openapi_spec.length +
        loaded.vbr.openapi_spec.length +
        vbr.entities.length +
        vbr.relationships.length ===
      0
    )
      throw new InputError({
        message: 'Nothing says which entities there are.',
        fix: 'Give --spec api.yaml, name the document in the config, or ask a running server with --admin-url.',
      });
    if (settings.vbr?.backend === 'memory' && !readsOnly)
      throw new InputError({
        message: 'The rows are in the memory of a running server.',
        fix: 'Reach them with --admin-url.',
      });
    return await act(local.database, options);
  } finally {
    await local.close();
  }
}

async function actRemotely(sources: ConfigSources, options: Options, act: Act): ReturnType<Act> {
  const { adminUrl, workspace } = options;
  const { token } = (await configOf(sources)).admin;
  return act(new MockForgeClient({ adminUrl, workspace, token, timeoutMs: 600_000 }).vbr, options).catch(
    (error: unknown) => {
      if (error instanceof InputError) throw error;
      return explainAdminFault(error);
    },
  );
}

/** Gives `command` the flags that say where the rows are, and its action. */
function onRows(command: Command, act: Act, readsOnly = false): void {
  command
    .addOption(adminUrlOption())
    .option('-w, --workspace <name>', 'Whose rows, with --admin-url.', DEFAULT_WORKSPACE)
    .option('--json', 'Print JSON.');
  const sources = addConfigFlags(command, ({ keys }) => FLAGS.test(keys.join('.')));
  command.action(async (options: Options) => {
    const local = [...(sources().flags?.keys() ?? [])][0];
    if (options.adminUrl !== undefined && local !== undefined)
      command.error(`error: ${local} has no effect with --admin-url`);
    const [value, text] = await (options.adminUrl === undefined
      ? actLocally(sources(), options, act, readsOnly)
      : actRemotely(sources(), options, act));
    console.log(options.json ? stringifyJson(value, 2) : text);
  });
}

function countOf(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 up.');
  return Number(text);
}

const entityOption = (description: string): Option =>
  new Option('-e, --entity <name>', `${description} (repeatable)`).argParser((name, names: string[] | undefined) => [
    ...(names ?? []),
    name,
  ]);

function addSnapshotCommands(snapshot: Command): void {
  const named = (name: string, description: string): Command =>
    snapshot.command(name).description(description).requiredOption('-n, --name <name>', "The snapshot's name.");
  onRows(
    named('create', 'Save all rows and counters.').option('-d, --description <text>', 'What it is for.'),
    async (database, { name, description }) => {
      const made = await database.createSnapshot(name, description);
      const displaced = made.displaced?.length ? ` It displaces ${made.displaced.join(', ')}.` : '';
      return [made, `Saved ${name}: ${countsReport(made.entities)}.${displaced}`];
    },
  );
  onRows(
    snapshot.command('list').description('List them, oldest first.'),
    async (database) => {
      const data = await database.listSnapshots();
      return [{ data, total: data.length }, snapshotsReport(data)];
    },
    true,
  );
  onRows(
    named('show', 'Show what one holds.'),
    async (database, { name }) => {
      const found = await database.getSnapshot(name);
      return [found, `${snapshotsReport([found])}\n\nIt holds ${countsReport(found.entities)}.`];
    },
    true,
  );
  onRows(named('restore', 'Replace all rows and counters with those of one.'), async (database, { name }) => {
    const restored = await database.restoreSnapshot(name);
    return [restored, `Restored ${name}: ${countsReport(restored.entities)}.`];
  });
  onRows(named('delete', 'Delete one.'), async (database, { name }) => {
    await database.deleteSnapshot(name);
    return [{ deleted: name }, `Deleted ${name}.`];
  });
}

export function addVbrCommands(program: Command): void {
  const vbr = program.command('vbr').description('Inspect, seed, save and reset the rows behind a stateful mock.');
  onRows(
    vbr.command('inspect').description('Show what was inferred, and why an operation was left out.'),
    async (database) => {
      const model = await database.inspect();
      return [model, modelReport(model)];
    },
    true,
  );
  const seed = vbr
    .command('seed')
    .description('Add rows from a file, or generated ones: all or none.')
    .addOption(
      new Option('-f, --file <file>', 'JSON or YAML, with a list of records for each entity.').conflicts([
        'rows',
        'entity',
      ]),
    )
    .option('--rows <count>', 'Generate this many linked rows of each entity.', countOf)
    .addOption(entityOption('With --rows: only of this entity.'))
    .option('--replace', 'Remove all rows in the same step.')
    .hook('preAction', (command) => {
      const { file, rows } = command.opts<Options>();
      if (file === undefined && rows === undefined) command.error('error: give --file or --rows');
    });
  onRows(seed, async (database, { file, rows = 0, entity: entities, replace }) => {
    const result = await (file === undefined
      ? database.generate(rows, { entities, replace })
      : database.seedFromFile(file, { replace }));
    return [result, `Seeded ${countsReport(result.seeded)}.`];
  });
  onRows(
    vbr
      .command('reset')
      .description('Remove all rows and counters.')
      .addOption(entityOption('Only those of this entity.')),
    async (database, { entity: entities }) => {
      for (const entity of entities ?? []) await database.clearEntity(entity);
      if (!entities) await database.reset();
      return [{ reset: entities ?? 'all' }, `Removed all rows${entities ? ` of ${entities.join(', ')}` : ''}.`];
    },
  );
  addSnapshotCommands(vbr.command('snapshot').description('Save and restore copies of all rows.'));
}
