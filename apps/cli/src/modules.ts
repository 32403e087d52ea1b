import { AdminApiModule, ControlPlaneModule } from '@mockforge/admin-api';
import type { Config } from '@mockforge/core';
import { HttpMockModule } from '@mockforge/http-mock';
import { isReplica, servesGrpc, servesWebSocket } from '@mockforge/platform';
import type { Type } from '@nestjs/common';

/** The apps that one process hosts in its role. One that may well be unused is imported only when it is wanted. */
export async function modulesFor(config: Config): Promise<Type[]> {
  const { role, admin } = config;
  const modules: Type[] = [];
  if (!isReplica(config)) modules.push(admin.enabled ? AdminApiModule : ControlPlaneModule);
  if (role === 'all' || role === 'http') modules.push(HttpMockModule);
  if (servesWebSocket(config)) modules.push((await import('@mockforge/ws-mock')).WsMockModule);
  if (servesGrpc(config)) modules.push((await import('@mockforge/grpc-mock')).GrpcMockModule);
  return modules;
}
