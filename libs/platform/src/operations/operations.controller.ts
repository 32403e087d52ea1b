import { Refusal } from '@mockforge/core';
import { Controller, Get, Header, Inject } from '@nestjs/common';
import { Runtime } from '../runtime.js';

/** The routes that every role serves, and that need no token. */
export const OPEN_ROUTES = ['/health/live', '/health/ready', '/metrics'] as const;

@Controller()
export class OperationsController {
  constructor(@Inject(Runtime) private readonly runtime: Runtime) {}

  @Get('health/live')
  live(): object {
    return { status: 'ok' };
  }

  @Get('health/ready')
  ready(): object {
    const reason = this.runtime.whyNotReady();
    if (reason !== undefined) throw new Refusal('unavailable', reason);
    return { status: 'ok' };
  }

  @Get('metrics')
  @Header('Content-Type', 'text/plain; version=0.0.4; charset=utf-8')
  metrics(): Promise<string> {
    return this.runtime.metrics.render();
  }
}
