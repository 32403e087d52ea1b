import { SchemaValidator, SeededRandom } from '@mockforge/core';
import { ValueGenerator } from '@mockforge/data';
import { expect } from 'vitest';
import { schemaOf } from '../../../test/support/schemas.js';

export const NOW_MS = Date.UTC(2026, 5, 15, 12);

/** One value for each of `count` seeds, and what was reported as unsatisfiable. */
export function generate(raw, { name = undefined, count = 20, ...context } = {}) {
  const schema = schemaOf(raw);
  const validator = new SchemaValidator();
  const reasons = [];
  const next = new ValueGenerator({ validator }).compile(schema, { name, onUnsatisfiable: (why) => reasons.push(why) });
  const values = Array.from({ length: count }, (_, seed) =>
    next({ random: new SeededRandom(seed), referenceMs: NOW_MS, ...context }),
  );
  return { values, reasons, violations: () => values.flatMap((value) => validator.violations(schema, value)) };
}

/** Values for several seeds, each checked against the schema. */
export function validValues(raw, options = {}) {
  const { values, reasons, violations } = generate(raw, options);
  expect(reasons).toEqual([]);
  expect(violations()).toEqual([]);
  return values;
}

export const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest });
export const record = (properties, rest = {}) => object(properties, { required: Object.keys(properties), ...rest });
export const list = (items, rest = {}) => ({ type: 'array', items, ...rest });
export const ref = (name) => ({ $ref: `#/$defs/${name}` });
export const string = { type: 'string' };
export const integer = { type: 'integer' };
export const dateTime = { type: 'string', format: 'date-time' };
