import { Runtime } from '@mockforge/platform';
import { Catch, type DynamicModule, Module, type RpcExceptionFilter } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { type Observable, throwError } from 'rxjs';
import { HealthController } from './health.controller.js';
import { ReflectionController } from './reflection.controller.js';

/** The call turns an error into its status, so Nest must not replace it with a message of its own. */
@Catch()
class PassErrorOn implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}

/** The standard services, which answer beside the mocked ones. */
@Module({
  controllers: [HealthController, ReflectionController],
  providers: [{ provide: APP_FILTER, useClass: PassErrorOn }],
})
export class ServicesModule {
  static register(runtime: Runtime): DynamicModule {
    return { module: ServicesModule, providers: [{ provide: Runtime, useValue: runtime }] };
  }
}
