import type { LiveState } from '../ports/index.js';
import { andThen, type MaybePromise, type Random, SeededRandom, systemRandom } from '../runtime/index.js';
import type { Workspace } from '../workspaces/index.js';

/** What the workspace's next request draws its fate from. Under a seed, the nth meets the same fate on any replica. */
export function nextChance({ name, settings: { seed } }: Workspace, liveState: LiveState): MaybePromise<Random> {
  if (seed === undefined) return systemRandom;
  return andThen(liveState.increment(name, 'chaos'), (turn) => new SeededRandom(seed, 'chaos', turn));
}
