import { type Listener, Runtime } from '@mockforge/platform';
import { Inject, Injectable, type INestMicroservice } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions } from '@nestjs/microservices';
import { GrpcTransport } from './grpc-transport.js';
import { ServicesModule } from './services/services.module.js';

/** Runs the gRPC microservice beside the process's other apps. */
@Injectable()
export class GrpcListener implements Listener {
  readonly name = 'grpc';
  #transport: GrpcTransport | undefined;
  #microservice: INestMicroservice | undefined;

  constructor(@Inject(Runtime) private readonly runtime: Runtime) {
    runtime.listeners.push(this);
    runtime.metrics.addGauge('mockforge_grpc_open_calls', 'Open gRPC calls.', () => this.#transport?.openCalls ?? 0);
  }

  async open(): Promise<string> {
    const strategy = (this.#transport = new GrpcTransport(this.runtime));
    const options = { strategy, logger: false as const, abortOnError: false };
    this.#microservice = await NestFactory.createMicroservice<MicroserviceOptions>(
      ServicesModule.register(this.runtime),
      options,
    );
    await this.#microservice.listen();
    return strategy.url;
  }

  async close(): Promise<void> {
    await this.#microservice?.close();
  }
}
