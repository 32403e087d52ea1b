import { IsDefined, IsOptional, ValidateBy } from 'class-validator';
import type { FieldType } from './field-types.js';

/** A class whose `@Field`s define an input: its type, validation, JSON Schema and reference page all come from them. */
export type ShapeClass<T extends object = object> = new () => T;

export interface FieldOptions {
  readonly required?: boolean;
  /** The command-line flag, in commander's notation: `-s, --spec <file|url>`. */
  readonly flag?: string;
  /** Environment variables; the first that is set wins. */
  readonly env?: readonly string[];
  /** Its value never appears in a message. */
  readonly secret?: boolean;
}

export interface FieldInfo extends FieldOptions {
  readonly key: string;
  readonly type: FieldType;
  readonly description: string;
}

const registry = new Map<unknown, FieldInfo[]>();

export function Field(type: FieldType, description: string, options: FieldOptions = {}): PropertyDecorator {
  return (prototype, key) => {
    const { constructor } = prototype;
    registry.set(constructor, [
      ...(registry.get(constructor) ?? []),
      { ...options, key: String(key), type, description },
    ]);
    (options.required ? IsDefined() : IsOptional())(prototype, key);
    ValidateBy({ name: 'fieldType', validator: { validate: (value) => type.accepts(value) } })(prototype, key);
  };
}

/** The fields of `shape`, those that it inherits first. */
export function fieldsOf(shape: ShapeClass): readonly FieldInfo[] {
  const parent = Object.getPrototypeOf(shape) as ShapeClass;
  return [
    ...(parent === Function.prototype || parent === Object ? [] : fieldsOf(parent)),
    ...(registry.get(shape) ?? []),
  ];
}

/** The JSON Schema of `shape`, with each field's description and default. */
export function jsonSchemaOf(shape: ShapeClass): Record<string, unknown> {
  const defaults = new shape() as Record<string, unknown>;
  const fields = fieldsOf(shape);
  const properties = fields.map(({ key, type, description, required }): [string, unknown] => [
    key,
    { description, ...type.jsonSchema(), default: required || type.shape ? undefined : defaults[key] },
  ]);
  const required = fields.filter((field) => field.required).map(({ key }) => key);
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
    additionalProperties: false,
  };
}
