import type { JsonObject } from '@mockforge/core';
import { GrpcMocks, reflect, type ReflectionRequest, type ServiceCall } from '@mockforge/grpc';
import { Runtime } from '@mockforge/platform';
import { Controller, Inject } from '@nestjs/common';
import { Ctx, MessagePattern, Payload } from '@nestjs/microservices';

@Controller()
export class ReflectionController {
  constructor(@Inject(Runtime) private readonly runtime: Runtime) {}

  @MessagePattern('/grpc.reflection.v1.ServerReflection/ServerReflectionInfo')
  reflect(@Payload() request: ReflectionRequest, @Ctx() { workspace }: ServiceCall): JsonObject {
    return reflect(request, new GrpcMocks(this.runtime.engine.catalog.workspace(workspace).layers));
  }

  @MessagePattern('/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo')
  reflectAlpha(@Payload() request: ReflectionRequest, @Ctx() call: ServiceCall): JsonObject {
    return this.reflect(request, call);
  }
}
