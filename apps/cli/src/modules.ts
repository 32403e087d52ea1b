import { AdminApiModule, ControlPlaneModule } from '@mockforge/admin-api';
import type { Config } from '@mockforge/core';
import { HttpMockModule } from '@mockforge/http-mock';
import type { Type } from '@nestjs/common';

/** The apps that one process hosts in its role. */
export function modulesFor({ role, admin }: Config): Type[] {
  const control = admin.enabled ? AdminApiModule : ControlPlaneModule;
  return { all: [control, HttpMockModule], admin: [control], http: [HttpMockModule] }[role];
}
