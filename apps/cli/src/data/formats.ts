import { type Json, type Report, stringifyJson, stringifyYaml } from '@mockforge/core';
import { csvLayout } from './csv.js';
import type { Table } from './table.js';

export type Format = 'json' | 'jsonl' | 'csv' | 'yaml';

/** Writes a data set piece by piece, so that it is never whole in memory. */
export interface Layout {
  /** The next rows of `table`, of which there may be none. Tables come in turn, each at least once. */
  rows(table: Table, rows: readonly Json[]): string;
  end(): string;
}

/** Calls `write` with what it has to know of the rows before. */
function inTurn(
  write: (table: Table, rows: readonly Json[], before: { tables: number; rows: number | undefined }) => string,
): Layout['rows'] {
  let [current, tables, written] = [undefined as Table | undefined, 0, 0];
  return (table, rows) => {
    const text = write(table, rows, { tables, rows: table === current ? written : undefined });
    if (table !== current) [current, tables, written] = [table, tables + 1, 0];
    written += rows.length;
    return text;
  };
}

function jsonLayout(named: boolean): Layout {
  const indent = named ? '\n    ' : '\n  ';
  const opening = (name: string, tables: number): string =>
    named ? `${tables === 0 ? '{' : '\n  ],'}\n  ${JSON.stringify(name)}: [` : '[';
  return {
    rows: inTurn(({ name }, rows, before) => {
      const start =
        before.rows === undefined ? opening(name, before.tables) : before.rows > 0 && rows.length > 0 ? ',' : '';
      return start + rows.map((row) => indent + stringifyJson(row)).join(',');
    }),
    end: () => (named ? '\n  ]\n}\n' : '\n]\n'),
  };
}

function jsonLinesLayout(named: boolean): Layout {
  return {
    rows: ({ name }, rows) =>
      rows.map((row) => `${stringifyJson(named ? { entity: name, record: row } : row)}\n`).join(''),
    end: () => '',
  };
}

/** A list may stand at the same indentation as its key, so later rows are written as if they had none. */
function yamlLayout(named: boolean): Layout {
  return {
    rows: inTurn(({ name }, rows, before) => {
      if (before.rows !== undefined) return rows.length > 0 ? stringifyYaml(rows) : '';
      if (!named) return stringifyYaml(rows);
      const empty = stringifyYaml({ [name]: [] });
      return rows.length === 0 ? empty : empty.replace(/ \[\]\n$/, '\n') + stringifyYaml(rows);
    }),
    end: () => '',
  };
}

/** With `named`, each row says or shows which of `tables` it belongs to. */
export function layoutOf(format: Format, tables: readonly Table[], named: boolean, report: Report): Layout {
  if (format === 'csv') return csvLayout(tables, named, report);
  return { json: jsonLayout, jsonl: jsonLinesLayout, yaml: yamlLayout }[format](named);
}
