import { createHash } from 'node:crypto';
import { type Change, type Definition, parseJson, type Selection } from '@mockforge/core';
import { storedValueOf } from '../definitions/stored-value.js';
import { quoted } from './script.js';

/** A longer value is stored once, under its hash. */
const MAX_INLINE_LENGTH = 16 * 1024;

/** Large values as JSON, by hash. */
export type LargeValues = Map<string, string>;

/** A put is an id and a record, `<sequence> <JSON>` or `<sequence> #<hash>`. A delete is the start of the ids it takes. */
export type Operation = readonly [id: string, record?: string];

function idOf({ workspace, kind, key }: Selection): string {
  if (kind === undefined) return quoted(workspace);
  return (key === undefined ? [workspace, kind] : [workspace, kind, key]).map(quoted).join(',');
}

/** Adds the value of a put to `large` when it is so. */
export function encodeChange(change: Change, large: LargeValues): Operation {
  if ('delete' in change) return [idOf(change.delete)];
  const { put } = change;
  const text = storedValueOf(put);
  if (text.length <= MAX_INLINE_LENGTH) return [idOf(put), `${put.sequence} ${text}`];
  const hash = createHash('sha256').update(text).digest('hex');
  large.set(hash, text);
  return [idOf(put), `${put.sequence} #${hash}`];
}

export function decodeDefinition(id: string, record: string, large: LargeValues): Definition {
  const [workspace, kind, key] = JSON.parse(`[${id}]`) as string[];
  const space = record.indexOf(' ');
  const text = record[space + 1] === '#' ? (large.get(record.slice(space + 2)) as string) : record.slice(space + 1);
  const value: unknown = parseJson(text);
  return { workspace, kind, key, sequence: Number(record.slice(0, space)), value } as Definition;
}

export function decodeChange([id, record]: Operation, large: LargeValues): Change {
  if (record !== undefined) return { put: decodeDefinition(id, record, large) };
  const [workspace, kind, key] = JSON.parse(`[${id}]`) as string[];
  return { delete: { workspace, ...(kind !== undefined && { kind }), ...(key !== undefined && { key }) } as Selection };
}
