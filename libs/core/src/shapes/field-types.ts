import path from 'node:path';
import { isArray, isBoolean, isIn, isInt, isNumber, isObject, isString, matches, max, min } from 'class-validator';
import { type Json, member, setMember, writtenText } from '../json/index.js';
import { jsonSchemaOf, type ShapeClass } from './field.js';
import type { ShapeReader, Slot } from './shape-reader.js';

export interface FieldType {
  /** Completes "must be ...". */
  readonly label: string;
  /** The class that it holds, directly or in a list. */
  readonly shape?: ShapeClass | undefined;
  readonly repeats?: boolean;
  accepts(value: unknown): boolean;
  jsonSchema(): Record<string, unknown>;
  /** The field's value from what was written, laid over `previous`. */
  read(slot: Slot, reader: ShapeReader, previous?: unknown): unknown;
  /** What a flag's or a variable's text stands for. */
  fromText(text: string): Json;
}

const valueAt = ({ holder, key }: Slot): Json | undefined => (holder as Record<string, Json>)[key];

function scalar(label: string, schema: Record<string, unknown>, accepts: (value: unknown) => boolean): FieldType {
  return { label, accepts, jsonSchema: () => schema, read: valueAt, fromText: (text) => text };
}

function numeric(type: 'integer' | 'number', minimum: number, maximum: number): FieldType {
  const noun = type === 'integer' ? 'a whole number' : 'a number';
  const range =
    maximum < Number.MAX_SAFE_INTEGER ? ` from ${minimum} to ${maximum}` : minimum >= 0 ? ` from ${minimum} up` : '';
  const fromText = (text: string): Json => (/^\s*[-+]?(\d+\.?\d*|\.\d+)\s*$/.test(text) ? Number(text) : text);
  const accepts = (value: unknown): boolean =>
    (type === 'integer' ? isInt(value) : isNumber(value)) && min(value, minimum) && max(value, maximum);
  const read = (slot: Slot): unknown => {
    const value = valueAt(slot);
    return typeof value === 'string' ? fromText(value) : value;
  };
  return { ...scalar(noun + range, { type, minimum, maximum }, accepts), fromText, read };
}

export const integer = (minimum = Number.MIN_SAFE_INTEGER, maximum = Number.MAX_SAFE_INTEGER): FieldType =>
  numeric('integer', minimum, maximum);

export const number = (minimum: number, maximum: number): FieldType => numeric('number', minimum, maximum);

export const boolean: FieldType = {
  ...scalar('true or false', { type: 'boolean' }, isBoolean),
  fromText: (text) => (/^(true|1|yes|on)$/i.test(text) ? true : /^(false|0|no|off)$/i.test(text) ? false : text),
};

/** An unquoted number or boolean counts as the text that was written. */
export const text: FieldType = {
  ...scalar('text', { type: ['string', 'number', 'boolean'] }, isString),
  read: (slot) => writtenText(slot.holder, slot.key) ?? valueAt(slot),
};

export function matching(pattern: RegExp, label: string): FieldType {
  const accepts = (value: unknown): boolean => isString(value) && matches(value, pattern);
  return { ...text, label, accepts, jsonSchema: () => ({ type: 'string', pattern: pattern.source }) };
}

export function choice(...choices: string[]): FieldType {
  return scalar(`one of ${choices.join(', ')}`, { enum: choices }, (value) => isIn(value, choices));
}

export const json: FieldType = scalar('any value', {}, () => true);

export const isUrl = (location: string): boolean => /^https?:\/\//i.test(location);

/** Becomes absolute, counted from the file that names it. */
export const filePath: FieldType = {
  ...matching(/./, 'a path'),
  read(slot, reader) {
    const written = text.read(slot, reader);
    return isString(written) && written !== '' && !isUrl(written)
      ? path.resolve(reader.origin.directory ?? '.', written)
      : written;
  },
};

export function section(shape: ShapeClass): FieldType {
  return {
    ...scalar('a mapping of keys to values', {}, isObject),
    shape,
    jsonSchema: () => jsonSchemaOf(shape),
    read(slot, reader, previous) {
      const value = valueAt(slot);
      return isObject(value) ? reader.readInto(previous ?? new shape(), value, slot.path) : value;
    },
  };
}

/** A second key for a section. Both must hold the same object, whose settings are listed under the other key. */
export function aliasOf(shape: ShapeClass): FieldType {
  return { ...section(shape), shape: undefined };
}

/** A single item stands for a list of one; in a variable, commas part the items. A later layer replaces the list. */
export function list(item: FieldType): FieldType {
  return {
    label: `a list, each item ${item.label}`,
    shape: item.shape,
    repeats: true,
    accepts: isArray,
    jsonSchema: () => ({ anyOf: [{ type: 'array', items: item.jsonSchema() }, item.jsonSchema()] }),
    fromText: (written) =>
      written
        .split(',')
        .filter((part) => part.trim() !== '')
        .map((part) => item.fromText(part.trim())),
    read(slot, reader) {
      const holder = valueAt(slot);
      if (!Array.isArray(holder)) return reader.readItem(item, slot);
      return holder.flatMap((_, key) => reader.readItem(item, { holder, key, path: `${slot.path}[${key}]` }));
    },
  };
}

/** Names of the user's choosing. A later layer adds to the map. */
export function map(item: FieldType): FieldType {
  return {
    ...scalar(`a mapping, each value ${item.label}`, {}, isObject),
    jsonSchema: () => ({ type: 'object', additionalProperties: item.jsonSchema() }),
    read(slot, reader, previous) {
      const holder = valueAt(slot);
      if (!isObject(holder)) return holder;
      const result: Record<string, unknown> = { ...(previous as object | undefined) };
      for (const key of Object.keys(holder)) {
        const itemSlot = { holder, key, path: `${slot.path}.${key}` };
        for (const value of reader.readItem(item, itemSlot, member(result, key))) setMember(result, key, value);
      }
      return reader.adopt(result, holder);
    },
  };
}

/** `first` when the written value passes `isFirst`, else `second`. */
export function either(isFirst: (written: unknown) => boolean, first: FieldType, second: FieldType): FieldType {
  return {
    label: `${first.label}, or ${second.label}`,
    accepts: (value) => first.accepts(value) || second.accepts(value),
    jsonSchema: () => ({ anyOf: [first.jsonSchema(), second.jsonSchema()] }),
    fromText: (written) => first.fromText(written),
    read: (slot, reader) => (isFirst(valueAt(slot)) ? first : second).read(slot, reader),
  };
}
