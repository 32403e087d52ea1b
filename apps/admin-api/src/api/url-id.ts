import { InputError, placeOf } from '@mockforge/core';

/** Gives `definition` the id that the URL names. @throws InputError when it has another. */
export function takeIdFromUrl(definition: { id?: string | undefined }, id: string): void {
  if ((definition.id ??= id) === id) return;
  throw new InputError({
    place: placeOf(definition, 'id'),
    message: 'The id differs from the one in the URL.',
    fix: 'Leave it out.',
  });
}
