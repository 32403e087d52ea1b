import { type DynamicModule, Module } from '@nestjs/common';
import { OperationsController } from './operations/operations.controller.js';
import { Runtime } from './runtime.js';

/** Gives every app the process's `Runtime`, and serves health and metrics. */
@Module({ controllers: [OperationsController] })
export class PlatformModule {
  static register(runtime: Runtime): DynamicModule {
    return {
      module: PlatformModule,
      global: true,
      providers: [{ provide: Runtime, useValue: runtime }],
      exports: [Runtime],
    };
  }
}
