import { type Schema, Shape } from '@mockforge/core';
import { payloadOf } from '../meaning/envelope.js';
import { Meaning } from '../meaning/meaning.js';
import { type Subject, subjectOf } from '../meaning/scene.js';
import type { Goal } from './goal.js';
import type { Members, Property } from './members.js';
import { gather } from './parts.js';

export interface Field extends Property {
  readonly name: string;
  readonly meaning: Meaning;
  readonly required: boolean;
}

const sizeOf = ({ properties = {} }: Schema): number => Object.keys(properties).length;

/** Everything about an object that is the same for each value. */
export class ObjectLayout {
  readonly fields: readonly Field[];
  readonly nestingFields: number;
  /** The field that holds the data, when the object is an envelope. */
  readonly payload: Field | undefined;
  readonly subject: Subject;
  /** The part that declares most properties, by which a recursion is recognised. */
  readonly shape: Schema | undefined;
  /** Whether the object is a map from free names to described values. */
  readonly isMap: boolean;

  constructor({ parts, schemas }: Goal, members: Members) {
    this.fields = members.names
      .map((name) => ({
        ...members.property(name),
        name,
        meaning: new Meaning(name),
        required: members.required.has(name),
      }))
      .filter(({ required, forbiddenBy }) => required || forbiddenBy === undefined);
    this.nestingFields = this.fields.filter(({ plan }) => plan.nests).length;
    const meanings = this.fields.map(({ meaning }) => meaning);
    const nesting = this.fields.filter(({ plan }) => plan.nests);
    this.payload = payloadOf(meanings, nesting, ({ name }) => Shape.of({ allOf: schemas }).child(name));
    this.subject = subjectOf([...gather(parts, 'linkName'), ...gather(parts, 'title')], meanings);
    this.shape = parts.filter(sizeOf).sort((a, b) => sizeOf(b) - sizeOf(a))[0];
    const described = (schema: Schema | false | undefined): boolean => Object.keys(schema || {}).length > 0;
    this.isMap =
      this.fields.length === 0 &&
      parts.some((part) => [part.additionalProperties, part.patternProperties, part.propertyNames].some(described));
  }
}
