import { randomUUID } from 'node:crypto';
import {
  type Config,
  type ConfigSources,
  counted,
  InputError,
  mockSettingsOf,
  type Report,
  SEEDED_NOW_MS,
  TemplateEngine,
  type VbrSettings,
} from '@mockforge/core';
import { fakerFunctions, loadLocale } from '@mockforge/data';
import { type ApiDocument, OpenApiMock } from '@mockforge/openapi';
import { tuneCollector } from '@mockforge/platform';
import { modelOf } from '@mockforge/vbr';
import { readDocument, schemaTable, splitLocation } from './documents.js';
import { type Format, layoutOf } from './formats.js';
import { linkedTables } from './linked-tables.js';
import { writeOutput } from './output.js';
import { inSession, type Reading } from './session.js';
import { type Recipe, ROWS_PER_PIECE, type Supplier, type Table } from './table.js';
import { type TemplateName, templateTable } from './templates.js';

export type Subject =
  | { readonly kind: 'schema' | 'openapi'; readonly location: string }
  | { readonly kind: 'template'; readonly name: TemplateName };

export interface DataOptions {
  readonly rows: number;
  readonly format: Format;
  readonly output?: string | undefined;
  readonly locale?: string | undefined;
  readonly entity?: string | undefined;
  readonly prompt?: string | undefined;
  readonly ragQuery?: string | undefined;
}

interface DataSet {
  /** All that must be made, parents first. */
  readonly tables: readonly Table[];
  /** Set when only one of them is to be written, as plain rows. */
  readonly only: Table | undefined;
  readonly document?: ApiDocument;
}

async function recipeOf({ seed }: Config, { locale }: DataOptions, report: Report): Promise<Recipe> {
  const loaded = await loadLocale(locale ?? 'en').catch((error: unknown) => {
    report.absorb(error, '--locale');
    return undefined;
  });
  report.throwIfFailed();
  return { seed: seed ?? randomUUID(), referenceMs: seed === undefined ? Date.now() : SEEDED_NOW_MS, locale: loaded };
}

async function linkedSet(location: string, options: DataOptions, recipe: Recipe, reading: Reading): Promise<DataSet> {
  const { config, report } = reading;
  const document = await readDocument(location, reading, false);
  config.vbr.enabled = true;
  const settings = mockSettingsOf(config, {});
  const mock = new OpenApiMock(document, settings, new TemplateEngine({ expand: false, libraries: [fakerFunctions] }));
  const model = modelOf([mock], settings.vbr as VbrSettings, report);
  report.throwIfFailed();
  if (model.entities.length === 0)
    throw new InputError({
      place: location,
      message: 'No path of this document lists, reads or creates records, so it has no entities.',
      fix: `For the values of one schema, run: mockforge data schema ${location}#Name`,
    });
  const tables = linkedTables(model, options.rows, recipe, report);
  const wanted = options.entity === undefined ? undefined : model.entity(options.entity).name;
  const last = tables.findIndex(({ name }) => name === wanted);
  return { tables: last === -1 ? tables : tables.slice(0, last + 1), only: tables[last], document };
}

async function dataSetOf(subject: Subject, options: DataOptions, reading: Reading): Promise<DataSet> {
  const recipe = await recipeOf(reading.config, options, reading.report);
  if (subject.kind === 'template') {
    const only = templateTable(subject.name, recipe);
    return { tables: [only], only };
  }
  if (subject.kind === 'openapi') return linkedSet(subject.location, options, recipe, reading);
  const [location, fragment] = splitLocation(subject.location);
  const document = await readDocument(location, reading, true);
  const only = schemaTable(document, location, fragment, recipe);
  return { tables: [only], only, document };
}

const generated: Supplier = (table, first, most) =>
  Array.from({ length: Math.min(most, ROWS_PER_PIECE) }, (_, at) => table.generate(first + at));

async function* piecesOf(
  { tables, only }: DataSet,
  { rows: count, format }: DataOptions,
  supply: Supplier,
  { progress, report }: Reading,
): AsyncIterable<string> {
  progress.start(count * tables.length, 'rows');
  const layout = layoutOf(format, only ? [only] : tables, !only, report);
  for (const table of tables) {
    let [first, kept] = [0, 0];
    do {
      const values = count === 0 ? [] : await supply(table, first, count - first);
      const rows = values.map((value, at) => table.finish(value, first + at)).filter((row) => row !== undefined);
      first += values.length;
      kept += rows.length;
      progress.advance(values.length);
      yield table === (only ?? table) ? layout.rows(table, rows) : '';
    } while (first < count);
    if (kept < count)
      report.warn({ message: `${table.name} has only ${counted(kept, 'row')}: its keys allow no more distinct ones.` });
  }
  yield layout.end();
}

/** Runs `mockforge data`. @throws InputError */
export function writeData(subject: Subject, options: DataOptions, sources: ConfigSources): Promise<void> {
  return inSession(sources, options.output, async (reading) => {
    const set = await dataSetOf(subject, options, reading);
    // The rows of a piece can outlive a collection, after which V8 would let such garbage pile up in its old generation.
    tuneCollector();
    const write = (supply: Supplier): Promise<void> =>
      writeOutput(options.output, piecesOf(set, options, supply, reading));
    if (!reading.config.rag.enabled) return write(generated);
    const [{ openDesk }, { groundedRows }] = [await import('./desk.js'), await import('./grounded-rows.js')];
    const { desk, settings } = await openDesk(reading, set.document);
    await write(groundedRows(desk, settings, options, reading)).finally(() => desk.close());
  });
}
