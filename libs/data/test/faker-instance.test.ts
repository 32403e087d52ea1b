import { SeededRandom } from '@mockforge/core';
import { expect, it } from 'vitest';
import { fakerFor } from '../src/faker/instance.js';

const REFERENCE_MS = Date.UTC(2020, 5, 15);

it('draws from the source it was last given', () => {
  const name = (seed: number): string => fakerFor(new SeededRandom(seed), REFERENCE_MS).person.fullName();
  const [first, other, again] = [name(1), name(2), name(1)];
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

it('counts dates from the reference instant', () => {
  const ageMs = REFERENCE_MS - fakerFor(new SeededRandom(1), REFERENCE_MS).date.recent({ days: 1 }).getTime();
  expect(ageMs).toBeGreaterThan(0);
  expect(ageMs).toBeLessThanOrEqual(86_400_000);
});
