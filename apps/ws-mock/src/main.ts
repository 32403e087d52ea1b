import { runCommand, serveUntilStopped } from '@mockforge/platform';
import { WsMockModule } from './ws-mock.module.js';

await runCommand(() =>
  serveUntilStopped({
    sources: { env: { ...process.env, MOCKFORGE_ROLE: 'ws' } },
    modulesFor: () => [WsMockModule],
  }),
);
