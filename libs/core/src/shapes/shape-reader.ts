import { validateSync } from 'class-validator';
import { closestName, type Report } from '../errors/index.js';
import { type JsonObject, member, stringifyJson } from '../json/index.js';
import { type FieldInfo, fieldsOf, type ShapeClass } from './field.js';
import { type FieldType, json } from './field-types.js';

/** Where an input came from: a file, a flag, a variable, a request's body. */
export interface Origin {
  /** What its relative paths count from. Absent for what came over the network. */
  readonly directory?: string | undefined;
  /** An unknown key is an error even when it resembles no known one, as nobody would see a warning. */
  readonly strict?: boolean;
  place(container: object, key?: string | number): string | undefined;
}

/** One written value: `holder[key]`, known to the user as `path`. */
export interface Slot {
  readonly holder: object;
  readonly key: string | number;
  readonly path: string;
}

const MAX_QUOTED_LENGTH = 60;
const sources = new WeakMap<object, { origin: Origin; raw: object }[]>();

/** The last layer that gave `value[key]`, else the last of all. */
function sourceOf(value: object, key: string | number | undefined): { origin: Origin; raw: object } | undefined {
  const layers = sources.get(value) ?? [];
  return layers.findLast(({ raw }) => key !== undefined && Object.hasOwn(raw, key)) ?? layers.at(-1);
}

/** Where `value[key]` was written, for a `value` that a `ShapeReader` made. */
export function placeOf(value: object, key?: string | number): string | undefined {
  const source = sourceOf(value, key);
  return source?.origin.place(source.raw, key);
}

export function originOf(value: object, key?: string): Origin | undefined {
  return sourceOf(value, key)?.origin;
}

/** Lets `placeOf` answer for `value` as it does for `model`, from whose keys it was made. */
export function placedLike<T extends object>(value: T, model: object): T {
  sources.set(value, sources.get(model) ?? []);
  return value;
}

/** Whether `value`, and every shape within it, has its required keys. Reading has reported those that it lacks. */
export function isComplete(value: object): boolean {
  return fieldsOf(value.constructor as ShapeClass).every(({ key, required, type }) => {
    const held = (value as Record<string, object | undefined>)[key];
    return held === undefined ? !required : !type.shape || [held].flat().every(isComplete);
  });
}

/** Turns written values into instances of their shapes, and reports each fault at the place where it was written. */
export class ShapeReader {
  constructor(
    readonly origin: Origin,
    private readonly report: Report,
  ) {}

  /** Lays `raw` over `instance`. A faulty value is reported and leaves the field as it was. */
  readInto<T extends object>(instance: T, raw: object, path = ''): T {
    const fields = fieldsOf(instance.constructor as ShapeClass);
    const target = instance as Record<string, unknown>;
    const before = { ...target };
    const slotOf = (key: string): Slot => ({ holder: raw, key, path: path === '' ? key : `${path}.${key}` });
    for (const [key, written] of Object.entries(raw)) {
      const field = fields.find((each) => each.key === key);
      if (!field) this.#reportUnknown(slotOf(key), fields);
      // A key with nothing after it reads as null, and says nothing.
      else if (written !== null || field.type === json) target[key] = field.type.read(slotOf(key), this, target[key]);
    }
    const faulty = new Set(validateSync(instance, { forbidUnknownValues: false }).map(({ property }) => property));
    for (const { key, type, secret } of fields.filter((field) => faulty.has(field.key))) {
      this.#reportInvalid(slotOf(key), type, secret);
      target[key] = before[key];
    }
    return this.adopt(instance, raw);
  }

  /** One item of a list or a map, as a list of one, or of none when it is faulty. */
  readItem(type: FieldType, slot: Slot, previous?: unknown): unknown[] {
    const value = type.read(slot, this, previous);
    if (type.accepts(value)) return [value];
    this.#reportInvalid(slot, type);
    return [];
  }

  /** Lets `placeOf` answer for `value` with the places of `raw`. */
  adopt<T extends object>(value: T, raw: object): T {
    sources.set(value, [...(sources.get(value) ?? []), { origin: this.origin, raw }]);
    return value;
  }

  #reportInvalid({ holder, key, path }: Slot, type: FieldType, secret = false): void {
    const written = member(holder as JsonObject, String(key));
    const place = this.origin.place(holder, key);
    if (written === undefined || written === null) {
      this.report.error({ place, message: `${path} is missing.`, fix: `Give it ${type.label}.` });
      return;
    }
    const quoted = secret ? 'what was given' : stringifyJson(written);
    const shown = quoted.length > MAX_QUOTED_LENGTH ? `${quoted.slice(0, MAX_QUOTED_LENGTH)}...` : quoted;
    this.report.error({ place, message: `${path} must be ${type.label}, not ${shown}.` });
  }

  #reportUnknown({ holder, key, path }: Slot, fields: readonly FieldInfo[]): void {
    const known = fields.map((field) => field.key);
    const near = closestName(String(key), known);
    const place = this.origin.place(holder, key);
    const fix = near === undefined ? `The keys here are ${known.join(', ')}.` : `Did you mean "${near}"?`;
    if (near !== undefined || this.origin.strict) this.report.error({ place, message: `Unknown key "${path}".`, fix });
    else this.report.warn({ place, message: `Unknown key "${path}" is ignored.`, fix });
  }
}
