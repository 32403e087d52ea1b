import { isObject, type Json, type MediaType, type Shape, stringifyJson, stringifyYaml, textOf } from '@mockforge/core';
import { writeXml } from './xml-writer.js';

export const MULTIPART_BOUNDARY = 'mockforge-5c1e0a7b93d2';

const itemsOf = (value: Json): Json[] => (Array.isArray(value) ? value : [value]);

function fieldsOf(value: Json): [name: string, value: Json][] {
  return Object.entries(isObject(value) ? value : { value }).flatMap(([name, child]) =>
    itemsOf(child ?? null).map((item): [string, Json] => [name, item]),
  );
}

function writeMultipart(value: Json): string {
  const parts = fieldsOf(value).map(([name, item]) => {
    const type = isObject(item) ? 'Content-Type: application/json\r\n' : '';
    const text = textOf(item).replaceAll(MULTIPART_BOUNDARY, '');
    return `--${MULTIPART_BOUNDARY}\r\nContent-Disposition: form-data; name="${encodeURIComponent(name)}"\r\n${type}\r\n${text}\r\n`;
  });
  return `${parts.join('')}--${MULTIPART_BOUNDARY}--\r\n`;
}

/** RFC 4180. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function writeCsv(value: Json): string {
  const rows = itemsOf(value).map((row) => (isObject(row) ? row : { value: row }));
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const cell = (item: Json | undefined): string => {
    const text = typeof item === 'string' && /^[=+\-@\t\r]/.test(item) ? `'${item}` : textOf(item);
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [columns, ...rows.map((row) => columns.map((column) => row[column]))]
    .map((cells) => `${cells.map(cell).join()}\r\n`)
    .join('');
}

function writerOfStructure({ essence, format }: MediaType): (value: Json) => string {
  if (format === 'form')
    return (value) =>
      new URLSearchParams(fieldsOf(value).map(([name, item]): [string, string] => [name, textOf(item)])).toString();
  if (format === 'multipart') return writeMultipart;
  if (essence === 'text/csv') return writeCsv;
  if (/[/+-]ya?ml$/.test(essence)) return stringifyYaml;
  if (/ndjson$|jsonl(ines)?$/.test(essence))
    return (value) =>
      itemsOf(value)
        .map((item) => `${stringifyJson(item)}\n`)
        .join('');
  if (essence === 'text/event-stream')
    return (value) =>
      itemsOf(value)
        .map((item) => `data: ${stringifyJson(item)}\n\n`)
        .join('');
  // No format fits, so JSON it is; without a `<`, it is also safe where a browser takes it for a page.
  return (value) => stringifyJson(value).replaceAll('<', '\\u003c');
}

/** Writes a value in a media type. */
export function serialiserFor(type: MediaType, shape: Shape): (value: Json) => string {
  if (type.format === 'json') return (value) => stringifyJson(value);
  if (type.format === 'xml') return (value) => writeXml(value, shape);
  const writeStructure = writerOfStructure(type);
  return (value) => {
    if ((typeof value === 'object' && value !== null) || type.essence === 'text/event-stream')
      return writeStructure(value);
    return type.essence === 'text/html'
      ? textOf(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;')
      : textOf(value);
  };
}
