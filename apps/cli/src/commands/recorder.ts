import { statSync } from 'node:fs';
import path from 'node:path';
import {
  type Config,
  counted,
  DEFAULT_WORKSPACE,
  displayPath,
  InputError,
  ROUTE_FORMATS,
  type RouteFormat,
} from '@mockforge/core';
import {
  type RecordingListing,
  type RecordingSelection,
  routeFileName,
  STATUS_OR_CLASS,
  writeRouteFile,
} from '@mockforge/recorder';
import { type Command, Option } from 'commander';
import { addConfigFlags } from '../config-flags.js';
import { tableOf } from '../table.js';
import { printWarnings } from '../warnings.js';
import { adminUrlOption, warnOfUnusedFlag } from './admin-url.js';
import { configOf, matching } from './flag-values.js';
import { type RecordingSource, recordingSourceOf, type SourceOptions } from './recording-source.js';

type Options = SourceOptions & RecordingSelection;
type ListOptions = Options & { readonly json?: true };
type ConvertOptions = Options & {
  readonly recordingId?: string;
  readonly output?: string;
  readonly format?: RouteFormat;
};

const FORMAT_BY_ENDING: Readonly<Record<string, RouteFormat>> = { '.yaml': 'yaml', '.yml': 'yaml', '.json': 'json' };

const selectionOf = ({ method, path: pattern, status }: Options): RecordingSelection => ({
  method,
  path: pattern,
  status,
});

function noneIn({ place }: RecordingSource, options: Options): string {
  const isFiltered = Object.values(selectionOf(options)).some((value) => value !== undefined);
  const fix = isFiltered ? 'Loosen --method, --path or --status.' : 'Make some with `mockforge serve --record`.';
  return `The workspace ${options.workspace} has no ${isFiltered ? 'such ' : ''}recordings in ${place}. ${fix}`;
}

function recordingTable(listings: readonly RecordingListing[]): string {
  const rows = listings.map(({ id, timestamp, status, method, url }) => [id, timestamp, String(status), method, url]);
  return tableOf([['ID', 'TIME', 'STATUS', 'METHOD', 'URL'], ...rows]);
}

async function list(options: ListOptions, config: Config): Promise<void> {
  const source = recordingSourceOf(options, config);
  const data = await source.list(selectionOf(options));
  if (options.json) console.log(JSON.stringify({ data, total: data.length }, undefined, 2));
  else console.log(data.length === 0 ? noneIn(source, options) : recordingTable(data));
}

function isFolder(output: string): boolean {
  if (/[/\\]$/.test(output) || path.extname(output) === '') return true;
  try {
    return statSync(output).isDirectory();
  } catch {
    return false;
  }
}

async function convert(options: ConvertOptions, config: Config): Promise<void> {
  const { recordingId: id, output, workspace } = options;
  const format =
    options.format ?? FORMAT_BY_ENDING[path.extname(output ?? '').toLowerCase()] ?? config.core.recorder.format;
  const source = recordingSourceOf(options, config);
  const { content, recordings, routes, warnings } = await (id === undefined
    ? source.convertAll(selectionOf(options), format)
    : source.convertOne(id, format));
  if (recordings === 0) throw new InputError({ message: noneIn(source, options) });
  printWarnings(warnings);
  if (output === undefined || output === '-') {
    console.log(content.slice(0, -1));
    return;
  }
  const name = id === undefined ? routeFileName(workspace, format) : `${id}.${format}`;
  const file = isFolder(output) ? path.join(output, name) : output;
  await writeRouteFile(file, content);
  console.log(`Wrote ${counted(routes, 'route')} from ${counted(recordings, 'recording')} to ${displayPath(file)}.`);
  console.log(`To serve that: mockforge serve --config ${displayPath(file)}`);
}

/** Gives `command` the flags that choose recordings, and its action. */
function onRecordings(command: Command, act: (options: Options, config: Config) => Promise<void>): void {
  command
    .option('-i, --input <file>', 'A recordings.db, or its folder. (default: the one in the data directory)')
    .addOption(adminUrlOption().conflicts('input'))
    .option('-w, --workspace <name>', 'Whose recordings.', matching(/^[\w.-]+$/, 'checkout'), DEFAULT_WORKSPACE)
    .option('--method <method>', 'Only this method.')
    .option(
      '--path <path>',
      "Only this path. It may hold {name} and *, as a route's does.",
      matching(/^(\/[^?#]*|\*)$/, "'/users/*'"),
    )
    .option('--status <status>', 'Only this status, or this class.', matching(STATUS_OR_CLASS, '404 or 4xx'));
  const sources = addConfigFlags(command, ({ key }) => key === 'data_dir');
  warnOfUnusedFlag(command, '--data-dir');
  command.action(async (options: Options) => act(options, await configOf(sources())));
}

export function addRecorderCommands(program: Command): void {
  const recorder = program.command('recorder').description('List HTTP recordings, and convert them to routes.');
  onRecordings(
    recorder.command('list').description('List recordings, oldest first.').option('--json', 'Print JSON.'),
    list,
  );
  onRecordings(
    recorder
      .command('convert')
      .description('Convert recordings to a config file of routes.')
      .addOption(
        new Option('--recording-id <id>', 'Just this one. (default: all)').conflicts(['method', 'path', 'status']),
      )
      .option('-o, --output <file|dir>', 'Where to write. (default: standard output)')
      .addOption(
        new Option('-f, --format <format>', "(default: by the output's ending, else yaml)").choices(ROUTE_FORMATS),
      ),
    convert,
  );
}
