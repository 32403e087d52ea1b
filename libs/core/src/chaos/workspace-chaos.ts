import type { WorkspaceChaosDefinition } from '../config/index.js';
import { type Chaos, compileChaos } from './chaos.js';
import { compileHttpChaos, type HttpChaos } from './http-chaos.js';

export interface WorkspaceChaos {
  /** For all traffic, in every protocol. */
  readonly global: Chaos | undefined;
  readonly byTag: ReadonlyMap<string, HttpChaos>;
}

/** @throws InputError */
export function compileWorkspaceChaos(definition: WorkspaceChaosDefinition): WorkspaceChaos {
  const byTag = new Map<string, HttpChaos>();
  for (const [tag, written] of Object.entries(definition.tags ?? {})) {
    const chaos = compileHttpChaos(written, `the tag ${tag}`);
    if (chaos) byTag.set(tag, chaos);
  }
  return { global: compileChaos(definition), byTag };
}
