import { GRPC_STATUS, Refusal, shorten } from '@mockforge/core';
import { GrpcMocks, refusalStatus, type ServiceCall, StatusError } from '@mockforge/grpc';
import { Runtime } from '@mockforge/platform';
import { Controller, Inject } from '@nestjs/common';
import { Ctx, MessagePattern, Payload } from '@nestjs/microservices';
import { distinctUntilKeyChanged, map, type Observable, timer } from 'rxjs';

const WATCH_INTERVAL_MS = 250;

interface Question {
  /** Empty for the server as a whole. */
  readonly service: string;
}

interface Health {
  readonly status: 'SERVING' | 'NOT_SERVING' | 'SERVICE_UNKNOWN';
}

/** `grpc.health.v1.Health`. A stub for one of its methods comes first. */
@Controller()
export class HealthController {
  constructor(@Inject(Runtime) private readonly runtime: Runtime) {}

  @MessagePattern('/grpc.health.v1.Health/Check')
  check(@Payload() { service }: Question, @Ctx() call: ServiceCall): Health {
    const health = this.#healthOf(service, call);
    if (health.status !== 'SERVICE_UNKNOWN') return health;
    const refusal = new Refusal('not_found', `No proto declares the service ${shorten(service)}.`);
    throw new StatusError(refusalStatus(refusal, GRPC_STATUS.NOT_FOUND));
  }

  @MessagePattern('/grpc.health.v1.Health/Watch')
  watch(@Payload() { service }: Question, @Ctx() call: ServiceCall): Observable<Health> {
    return timer(0, WATCH_INTERVAL_MS).pipe(
      map(() => this.#healthOf(service, call)),
      distinctUntilKeyChanged('status'),
    );
  }

  @MessagePattern('/grpc.health.v1.Health/List')
  list(@Ctx() call: ServiceCall): { statuses: Record<string, Health> } {
    const health = this.#healthOf('', call);
    return { statuses: Object.fromEntries(['', ...this.#services(call).keys()].map((name) => [name, health])) };
  }

  #services({ workspace }: ServiceCall): ReadonlyMap<string, unknown> {
    return new GrpcMocks(this.runtime.engine.catalog.workspace(workspace).layers).services;
  }

  #healthOf(service: string, call: ServiceCall): Health {
    if (service !== '' && !this.#services(call).has(service)) return { status: 'SERVICE_UNKNOWN' };
    return { status: this.runtime.whyNotReady() === undefined ? 'SERVING' : 'NOT_SERVING' };
  }
}
