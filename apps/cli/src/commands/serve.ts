import type { ConfigSources } from '@mockforge/core';
import { serveUntilStopped } from '@mockforge/platform';
import { modulesFor } from '../modules.js';

export function serve(sources: ConfigSources): Promise<void> {
  return serveUntilStopped({ sources, modulesFor });
}
