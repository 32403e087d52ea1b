import { type DescField, type DescMessage, type DescOneof, ScalarType } from '@bufbuild/protobuf';
import { isObject, type Json, type JsonObject, member, type Random, type Scope, setMember } from '@mockforge/core';
import { FieldScope } from '../messages/field-scope.js';
import type { Render } from '../messages/field-template.js';
import { isLong, mapElements, memoised, recordOf, scalarOf } from '../messages/fields.js';
import type { FieldComments } from './comments.js';

type Change = (value: Json, scope: Scope) => Json;

interface Step {
  readonly field: DescField;
  readonly comment: Render | undefined;
  readonly change: Change | undefined;
}

/** Units of an instant that are finer than the generator's, by how many make a millisecond. */
const FINE_UNITS = [
  [/(^|_)(time|timestamp|at)_(unix_)?(nanos?|ns)$/, 1_000_000n],
  [/(^|_)(time|timestamp|at)_(unix_)?(micros?|us|usec)$/, 1000n],
] as const;

/** Trace ids have the sizes of W3C Trace Context, and clients check them. */
const ID_BYTES = [
  [/(^|_)span_id$/, 8],
  [/(^|_)(id|uuid)$/, 16],
] as const;

function randomBytes(random: Random, length: number): string {
  return Buffer.from(Array.from({ length }, () => random.int(0, 255))).toString('base64');
}

/** Turns a generated value into a reply: one member of each `oneof`, ProtoJSON's names and forms, and the comments. */
export class Finisher {
  readonly #stepsOf = memoised((type: DescMessage): Step[] =>
    type.fields.map((field) => ({ field, comment: this.comments.get(field)?.render, change: this.#changeOf(field) })),
  );

  constructor(private readonly comments: FieldComments) {}

  finish(type: DescMessage, generated: Json, outer: Scope): Json {
    if (!isObject(generated)) return generated;
    const scope = new FieldScope(outer, type);
    const chosen = type.oneofs.map((oneof) => this.#choose(oneof, generated, outer.random));
    for (const { field, comment, change } of this.#stepsOf(type)) {
      if (field.oneof && !chosen.includes(field)) continue;
      let value = comment?.(scope) ?? null;
      if (value === null) {
        const made = member(generated, field.name);
        if (made === undefined) continue;
        value = change ? mapElements(field, made, (item) => change(item, outer)) : made;
      }
      setMember(scope.built, field.jsonName, value);
    }
    return scope.built;
  }

  /** A member with a comment that sets it comes first. */
  #choose({ fields }: DescOneof, generated: JsonObject, random: Random): DescField | undefined {
    const commented = fields.filter((field) => this.comments.has(field));
    const members = commented.length > 0 ? commented : fields.filter(({ name }) => Object.hasOwn(generated, name));
    return members.length > 0 ? random.pick(members) : undefined;
  }

  #changeOf(field: DescField): Change | undefined {
    const record = recordOf(field);
    if (record) return (value, scope) => this.finish(record, value, scope);
    const scalar = scalarOf(field);
    if (isLong(scalar)) {
      const unit = FINE_UNITS.find(([pattern]) => pattern.test(field.name))?.[1];
      if (unit) return (_, { referenceMs }) => String(BigInt(Math.floor(referenceMs)) * unit);
      return (value) => (typeof value === 'number' ? String(value) : value);
    }
    const length =
      scalar === ScalarType.BYTES ? ID_BYTES.find(([pattern]) => pattern.test(field.name))?.[1] : undefined;
    return length === undefined ? undefined : (_, { random }) => randomBytes(random, length);
  }
}
