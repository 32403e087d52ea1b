import type { Exchange, Json, Schema, SchemaValidator, Shape } from '@mockforge/core';
import type { ParameterLocation } from '../model/operation.js';
import { coerce } from './coerce.js';
import type { Readings } from './styles.js';

/** One entry of a refusal's `errors`. */
export type RequestFault = {
  readonly in: ParameterLocation | 'body';
  /** A parameter's name, with a JSON Pointer into its value after it; for the body, the pointer alone. */
  readonly path: string;
  readonly message: string;
};

/** Adds the request's faults to `faults`. */
export type RequestCheck = (exchange: Exchange, faults: RequestFault[]) => void;

/** The first reading that passes `schema` once it is typed; failing that, the first, to be explained. */
export function bestReading(
  readings: Readings,
  schema: Schema,
  shape: Shape,
  validator: SchemaValidator,
): { value: Json; passes: boolean } {
  for (const reading of readings) {
    for (const eager of [false, true]) {
      const value = coerce(reading, shape, eager);
      if (validator.accepts(schema, value)) return { value, passes: true };
    }
  }
  return { value: coerce(readings[0] ?? null, shape, false), passes: false };
}
