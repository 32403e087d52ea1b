import { runCommand, serveUntilStopped } from '@mockforge/platform';
import { GrpcMockModule } from './grpc-mock.module.js';

await runCommand(() =>
  serveUntilStopped({
    sources: { env: { ...process.env, MOCKFORGE_ROLE: 'grpc' } },
    modulesFor: () => [GrpcMockModule],
  }),
);
