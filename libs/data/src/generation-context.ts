import type { Random } from '@mockforge/core';

/** What one generated value may depend on. */
export interface GenerationContext {
  readonly random: Random;
  /** "Now", for dates. */
  readonly referenceMs: number;
  /** Decoded, in path order. */
  readonly pathParameters?: readonly (readonly [name: string, value: string])[];
  /** Whether the path's last segment is the last parameter, as in `/users/{userId}`. */
  readonly endsWithParameter?: boolean;
  /** The request's `limit` or `per_page`: the main list is no longer, within the schema's bounds. */
  readonly listLength?: number;
}
