import type { Faker } from '@faker-js/faker';
import { faker as english } from '@faker-js/faker/locale/en';
import { type Random, systemRandom } from '@mockforge/core';

let currentRandom = systemRandom;
let currentReferenceMs = 0;

// The class is exported only by the root module, which loads every locale.
const EnglishFaker = english.constructor as typeof Faker;

const shared = new EnglishFaker({
  locale: english.rawDefinitions,
  randomizer: { next: () => currentRandom.next(), seed: () => undefined },
});
shared.setDefaultRefDate(() => new Date(currentReferenceMs));

/**
 * The one English Faker, set to draw from `random` and to count dates from `referenceMs`.
 * The next call resets it, so use it at once and do not keep it across an `await`.
 */
export function fakerFor(random: Random, referenceMs: number): Faker {
  currentRandom = random;
  currentReferenceMs = referenceMs;
  return shared;
}
