import { runCommand, serveUntilStopped } from '@mockforge/platform';
import { HttpMockModule } from './http-mock.module.js';

await runCommand(() =>
  serveUntilStopped({
    sources: { env: { ...process.env, MOCKFORGE_ROLE: 'http' } },
    modulesFor: () => [HttpMockModule],
  }),
);
