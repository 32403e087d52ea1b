import { runCommand, serveUntilStopped } from '@mockforge/platform';
import { AdminApiModule } from './admin-api.module.js';

await runCommand(() =>
  serveUntilStopped({
    sources: { env: { ...process.env, MOCKFORGE_ROLE: 'admin' } },
    modulesFor: () => [AdminApiModule],
  }),
);
