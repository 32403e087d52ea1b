import { type Json, type JsonObject, member, stringifyJson, textOf } from '@mockforge/core';
import type { Link } from '../model/entity.js';
import type { Row } from './row.js';

/** The field is one of `values`, or is a list that holds one. */
export interface Equality {
  readonly field: string;
  readonly values: readonly string[];
}

/** The row is linked to one that has one of `values` as its key. */
export interface LinkFilter {
  readonly link: Link;
  readonly values: readonly string[];
}

export interface Bound {
  readonly field: string;
  readonly side: 'least' | 'most';
  readonly value: string;
  readonly exclusive: boolean;
}

export interface Ordering {
  readonly field: string;
  readonly descending: boolean;
}

/** Which rows are wanted. Its values are texts, as a URL has them. */
export interface RowQuery {
  readonly equal?: readonly Equality[];
  readonly bounds?: readonly Bound[];
  /** The row's key is one of these. */
  readonly among?: ReadonlySet<string> | undefined;
  /** Some text field holds this, in any case. */
  readonly search?: string | undefined;
  /** With none, the oldest is first. */
  readonly sort?: readonly Ordering[];
  /** In place of `offset`: the page starts after the row of this key, or ends before it. */
  readonly anchor?: { readonly key: string; readonly side: 'after' | 'before' } | undefined;
  readonly offset?: number;
  readonly limit?: number;
}

export interface RowPage {
  readonly rows: Row[];
  readonly total: number;
  readonly offset: number;
}

const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;
const TIME = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d|$)/;
const ZONE = /(Z|:\d\d(\.\d+)?[-+]\d\d(:?\d\d)?)$/i;

function equals(value: Json | undefined, text: string): boolean {
  if (Array.isArray(value)) return value.some((item) => equals(item, text));
  if (value === undefined || value === null) return text === 'null';
  return typeof value === 'number' ? NUMBER.test(text) && Number(text) === value : textOf(value) === text;
}

/** A text that the JSON of every matching row holds, if there is one. */
export function tellTaleOf({ values }: Equality): string | undefined {
  const [text] = values;
  if (text === undefined || values.length > 1 || text === 'null' || /^[{[]/.test(text)) return undefined;
  return NUMBER.test(text) && String(Number(text)) !== text ? undefined : stringifyJson(text).slice(1, -1);
}

const rankOf = (value: Json | undefined): number =>
  value === undefined || value === null ? 0 : ['boolean', 'number', 'string', 'object'].indexOf(typeof value) + 1 || 2;

const comparable = (value: Json | undefined): string | number | bigint | boolean =>
  typeof value === 'object' ? textOf(value) : (value ?? '');

/** Nothing first, then booleans, numbers, texts and the rest. */
function compare(a: Json | undefined, b: Json | undefined): number {
  const [left, right] = [comparable(a), comparable(b)];
  return rankOf(a) - rankOf(b) || (left < right ? -1 : left > right ? 1 : 0);
}

/** NaN for what is no time. One without a zone is in UTC, wherever the server runs. */
function instantOf(value: Json | undefined): number {
  if (typeof value !== 'string' || !TIME.test(value)) return NaN;
  const text = value.replace(' ', 'T');
  return Date.parse(!text.includes('T') ? text : ZONE.test(text) ? text.replace(/[-+]\d\d$/, '$&:00') : `${text}Z`);
}

/** Times go by their instants, since their texts may have different offsets. */
function sorted(rows: readonly Row[], { field, descending }: Ordering): Row[] {
  const keyed = rows.map((row) => {
    const value = member(row.record, field);
    return { row, value, instant: instantOf(value) };
  });
  const areTimes = keyed.every(({ value, instant }) => (value ?? null) === null || !Number.isNaN(instant));
  keyed.sort((a, b) => (descending ? -1 : 1) * ((areTimes && a.instant - b.instant) || compare(a.value, b.value)));
  return keyed.map(({ row }) => row);
}

function isWithin(value: Json | undefined, { side, value: text, exclusive }: Bound): boolean {
  if (value === undefined || value === null) return false;
  const apartMs = instantOf(value) - instantOf(text);
  const order = Number.isNaN(apartMs) ? compare(value, typeof value === 'string' ? text : Number(text)) : apartMs;
  return order === 0 ? !exclusive : side === 'least' ? order > 0 : order < 0;
}

export function matches(record: JsonObject, { equal = [], bounds = [], search }: RowQuery): boolean {
  const sought = search?.toLowerCase();
  return (
    equal.every(({ field, values }) => values.some((text) => equals(member(record, field), text))) &&
    bounds.every((bound) => isWithin(member(record, bound.field), bound)) &&
    (sought === undefined ||
      Object.values(record).some((value) => typeof value === 'string' && value.toLowerCase().includes(sought)))
  );
}

/** Filters, sorts and pages rows that are in the order of their age. Undefined when the anchor is not among them. */
export function pageOf(candidates: readonly Row[], query: RowQuery): RowPage | undefined {
  const { among, sort = [], anchor, limit = Infinity } = query;
  let rows = candidates.filter(({ key, record }) => among?.has(key) !== false && matches(record, query));
  // Among equals a descending order has the newest first, as the ascending one has it last.
  if (sort[0]?.descending) rows.reverse();
  for (const ordering of sort.toReversed()) rows = sorted(rows, ordering);
  const at = anchor ? rows.findIndex(({ key }) => key === anchor.key) : 0;
  if (at < 0) return undefined;
  const offset = !anchor ? (query.offset ?? 0) : anchor.side === 'after' ? at + 1 : Math.max(0, at - limit);
  return { rows: rows.slice(offset, anchor?.side === 'before' ? at : offset + limit), total: rows.length, offset };
}

/** From `name`, `-name`, `name:desc`, `name desc` or `name,desc`; several are parted by commas. */
export function orderingsOf(text: string, descending: boolean): Ordering[] {
  const orderings: Ordering[] = [];
  for (const word of text.split(/[,:\s]+/).filter((each) => each !== '')) {
    const last = /^(asc|desc)(ending)?$/i.test(word) ? orderings.pop() : undefined;
    if (last) orderings.push({ field: last.field, descending: /^d/i.test(word) });
    else orderings.push({ field: word.replace(/^[-+]/, ''), descending: descending || word.startsWith('-') });
  }
  return orderings.slice(0, 8);
}
