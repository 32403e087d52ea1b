import {
  InputError,
  isObject,
  type Json,
  type JsonObject,
  SourceDocument,
  type StoredRow,
  stringifyJson,
  TABLE_NAME,
} from '@mockforge/core';
import { RowImage } from './row-image.js';

const FORMAT = 'mockforge-vbr';
const VERSION = 1;
const ROWS_PER_CHUNK = 2000;

const rowText = ({ key, createdAtMs, json }: StoredRow): string =>
  `\n          {"key": ${JSON.stringify(key)}, "created_at_ms": ${createdAtMs}, "record": ${json}}`;

/** The file in pieces, with a line for each row so that a diff of it can be read. */
export function writeImage(image: RowImage): string[] {
  const chunks = [`{\n  "format": "${FORMAT}",\n  "version": ${VERSION},\n  "workspaces": {`];
  [...image.workspaces.keys()].forEach((workspace, nth) => {
    chunks.push(`${nth > 0 ? ',' : ''}\n    ${JSON.stringify(workspace)}: {`);
    [...image.dump(workspace)].forEach(([name, { counter, rows }], at) => {
      chunks.push(`${at > 0 ? ',' : ''}\n      "${name}": {\n        "counter": ${counter},\n        "rows": [`);
      for (let start = 0; start < rows.length; start += ROWS_PER_CHUNK) {
        const lines = rows.slice(start, start + ROWS_PER_CHUNK).map(rowText);
        chunks.push(`${start > 0 ? ',' : ''}${lines.join()}`);
      }
      chunks.push('\n        ]\n      }');
    });
    chunks.push('\n    }');
  });
  return [...chunks, '\n  }\n}\n'];
}

/** @throws InputError with the place of the first fault. */
export function readImage(text: string, name: string): RowImage {
  const image = new RowImage();
  if (text.trim() === '') return image;
  const document = new SourceDocument(text, name);
  const fail = (holder: Json | undefined, message: string, fix = 'Mend it, or move the file away.'): never => {
    const place = typeof holder === 'object' && holder ? document.place(holder) : document.start;
    throw new InputError({ place, message, fix });
  };
  const objectOf = (value: Json | undefined, holder: Json, what: string): JsonObject =>
    isObject(value) ? value : fail(holder, `${what} must be an object.`);
  const root = objectOf(document.value, null, 'The file');
  if (root.format !== FORMAT)
    fail(root, "This is not a file of MockForge's rows.", 'If it is a seed file, name it in vbr.seed_file.');
  if (root.version !== VERSION)
    fail(root, `It has version ${stringifyJson(root.version)}, and this is version ${VERSION}.`, 'Upgrade MockForge.');
  for (const [workspace, tables] of Object.entries(objectOf(root.workspaces, root, 'workspaces'))) {
    for (const [entity, contents] of Object.entries(objectOf(tables, root, workspace))) {
      const { counter, rows } = objectOf(contents, tables ?? null, entity);
      if (!TABLE_NAME.test(entity) || !Number.isSafeInteger(counter) || !Array.isArray(rows))
        return fail(contents, `${entity} must have a lower-case name, a counter and a list of rows.`);
      const table = image.table(workspace, entity);
      table.counter = counter as number;
      for (const [at, row] of rows.entries()) {
        const { key, created_at_ms: createdAtMs, record } = objectOf(row, rows, `${entity}[${at}]`);
        if (typeof key !== 'string' || typeof createdAtMs !== 'number' || !isObject(record) || table.get(key))
          return fail(row, `${entity}[${at}] must have a key of its own, a created_at_ms and a record.`);
        table.put({ key, createdAtMs, json: stringifyJson(record) });
      }
    }
  }
  return image;
}
