import { SchemaValidator, SeededRandom } from '@mockforge/core';
import { ValueGenerator } from '@mockforge/data';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schemaOf } from '../../../test/support/schemas.js';
import { anySchema, satisfiableSchema } from './arbitrary-schemas.js';
import { generate, NOW_MS, record, string, validValues } from './generating.js';

describe('generated values', () => {
  it('pass every schema that some value passes', () => {
    fc.assert(
      fc.property(satisfiableSchema, (raw) => void validValues(raw, { count: 3 })),
      { numRuns: 150 },
    );
  });

  it('are valid or reported, whatever the schema', () => {
    fc.assert(
      fc.property(anySchema, (raw) => {
        const { reasons, violations } = generate(raw, { count: 1 });
        expect(reasons.length > 0 ? [] : violations()).toEqual([]);
      }),
      { numRuns: 150 },
    );
  });

  it('depend on the seed, and not on what was generated before', () => {
    fc.assert(
      fc.property(fc.oneof(satisfiableSchema, anySchema), (raw) => {
        const inOrder = (seeds) => {
          const next = new ValueGenerator({ validator: new SchemaValidator() }).compile(schemaOf(raw));
          return seeds.map((seed) => next({ random: new SeededRandom(seed), referenceMs: NOW_MS }));
        };
        expect(inOrder([1, 2, 3])).toEqual(inOrder([3, 2, 1]).reverse());
      }),
      { numRuns: 60 },
    );
  });

  it('differ from one seed to the next', () => {
    expect(new Set(validValues(record({ id: string })).map(({ id }) => id)).size).toBe(20);
  });
});
