import { Refusal } from '@mockforge/core';

export function versionConflict(place: string, storedVersion: number, commitVersion: number): Refusal {
  return new Refusal(
    'conflict',
    `The definitions in ${place} are at version ${storedVersion}, not ${commitVersion - 1} as this server expected: ` +
      'something else has changed them. Restart this server to load them.',
  );
}
