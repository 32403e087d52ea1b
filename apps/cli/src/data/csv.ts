import { isObject, type Json, member, type Report, Shape, stringifyJson } from '@mockforge/core';
import { stringify } from 'csv-stringify/sync';
import type { Layout } from './formats.js';
import type { Table } from './table.js';

/** Some spreadsheets split a line at these, and what follows could then start a formula. */
const OTHER_DELIMITERS = /[;\t]/;
/** A spreadsheet may trim a cell before it looks for a formula. */
const INDENTED_FORMULA = /^[ \n\u00a0]\s*[=+\-@]/;

function fieldsOf({ schema, addedFields = [] }: Table): string[] {
  const shape = Shape.of(schema);
  const hidden = shape.facets.flatMap((facet) => facet.hidden ?? []);
  const required = shape.facets.flatMap(({ required = [], dependentRequired = {} }) => [
    ...required,
    ...Object.values(dependentRequired).flat(),
  ]);
  return [...[...shape.properties.keys(), ...required].filter((name) => !hidden.includes(name)), ...addedFields];
}

/** Whether a row may be no object, or have properties whose names the schema does not give. */
function hasUnnamed(table: Table): boolean {
  const { types, facets } = Shape.of(table.schema);
  const named = fieldsOf(table).length;
  return (
    named === 0 ||
    types.some((type) => type !== 'object' && type !== 'null') ||
    facets.some(({ minProperties = 0, dependentSchemas }) => minProperties > named || dependentSchemas)
  );
}

function cellOf(value: Json | undefined): string | number | bigint {
  if (typeof value === 'string') return INDENTED_FORMULA.test(value) ? `'${value}` : value;
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  return value === undefined || value === null ? '' : stringifyJson(value);
}

function freeName(wanted: string, taken: readonly string[]): string {
  return taken.includes(wanted) ? freeName(`_${wanted}`, taken) : wanted;
}

/** RFC 4180, with a column for each declared property. A list or an object is one cell of JSON. */
export function csvLayout(tables: readonly Table[], named: boolean, report: Report): Layout {
  const fields = [...new Set(tables.flatMap(fieldsOf))];
  const known = new Set(fields);
  const restOf = (row: Json): Json | undefined => {
    if (!isObject(row)) return row;
    const others = Object.entries(row).filter(([name]) => !known.has(name));
    return others.length > 0 ? Object.fromEntries(others) : undefined;
  };
  let hasRest: boolean | undefined;
  let hasWarned = false;
  return {
    rows({ name }, rows) {
      const isFirst = hasRest === undefined;
      const unnamed = hasRest || hasWarned ? undefined : rows.map(restOf).find((rest) => rest !== undefined);
      hasRest ??= tables.some(hasUnnamed) || unnamed !== undefined;
      // A model may add a property after the header has been written.
      if (!hasRest && isObject(unnamed)) {
        hasWarned = true;
        report.warn({
          message: `A row of ${name} has ${JSON.stringify(Object.keys(unnamed)[0])}, for which the CSV has no column.`,
          fix: 'Declare it in the schema, or use another format to keep such properties.',
        });
      }
      const lineOf = (table: string, cells: (Json | undefined)[], rest: Json | undefined): unknown[] =>
        [...(named ? [table] : []), ...cells, ...(hasRest ? [rest] : [])].map(cellOf);
      const lines = rows.map((row) => {
        const cells = fields.map((field) => (isObject(row) ? member(row, field) : undefined));
        return lineOf(name, cells, hasRest ? restOf(row) : undefined);
      });
      if (isFirst) lines.unshift(lineOf(freeName('entity', fields), fields, freeName('value', fields)));
      return stringify(lines, {
        escape_formulas: true,
        quoted_match: OTHER_DELIMITERS,
        // A line with one empty cell would read as no line.
        quoted_empty: lines[0]?.length === 1 || undefined,
      });
    },
    end: () => '',
  };
}
