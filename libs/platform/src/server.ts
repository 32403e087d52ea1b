import 'reflect-metadata';
import type { Server as HttpServer } from 'node:http';
import type { Writable } from 'node:stream';
import { type Config, type ConfigSources, InputError, type MaybePromise } from '@mockforge/core';
import { type DynamicModule, type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { logBanner } from './banner.js';
import { Follower } from './cluster/follower.js';
import { idlePartsOf } from './config/catalog-parts.js';
import { Project } from './config/project.js';
import { isReplica, servesWebSocket } from './config/role-config.js';
import { listen } from './http/listen.js';
import { LineWriter, standardOutput } from './logging/line-writer.js';
import { Logger } from './logging/logger.js';
import { PlatformModule } from './platform.module.js';
import { Runtime } from './runtime.js';

export interface ServerOptions {
  readonly sources: ConfigSources;
  /** The root modules of the apps that this process hosts. */
  readonly modulesFor: (config: Config) => MaybePromise<Type[]>;
  /** For the log; standard output by default. */
  readonly output?: Writable | undefined;
  /** Gives up a start that is still waiting for Redis. */
  readonly signal?: AbortSignal | undefined;
}

@Module({})
class RootModule {}

/** One running process of any role. */
export class Server {
  #app: INestApplicationContext | undefined;
  #adminPort: HttpServer | undefined;
  #follower: Follower | undefined;
  #phase: 'starting' | 'serving' | 'stopping' = 'starting';
  #stopped: Promise<void> | undefined;

  private constructor(readonly runtime: Runtime) {}

  /** Resolves once every port is open. @throws InputError with every fault in what it was given. */
  static async start({ sources, modulesFor, output, signal }: ServerOptions): Promise<Server> {
    const project = await Project.load(sources);
    const { config, report } = project;
    if (report.errors.length > 0) {
      // Compiling finds the rest, so that one run shows them all.
      project.compile(idlePartsOf(config));
      throw new InputError(report.errors);
    }
    const logger = new Logger(config.logging, new LineWriter(output ?? standardOutput()));
    report.forwardWarnings((warning) => logger.fault('warn', warning));
    const server = new Server(await Runtime.open(project, logger));
    try {
      await server.#start(await modulesFor(config), signal);
    } catch (error) {
      await server.stop();
      throw error;
    }
    return server;
  }

  /** Finishes open requests and writes what is queued. */
  stop(): Promise<void> {
    return (this.#stopped ??= this.#stop());
  }

  async #start(modules: Type[], signal: AbortSignal | undefined): Promise<void> {
    const { runtime } = this;
    const { config, redis } = runtime;
    if (redis && isReplica(config)) this.#follower = new Follower(runtime, redis);
    runtime.readiness.push(() => (this.#phase === 'serving' ? undefined : `The server is ${this.#phase}.`));
    await this.#createApp({ module: RootModule, imports: [PlatformModule.register(runtime), ...modules] });
    if (redis) await runtime.messenger.connect(redis.connectionOptions, config.redis.prefix);
    if (this.#follower) {
      // A replica may wait long for Redis or the admin, and must show meanwhile that it is alive.
      await this.#openAdminPort();
      signal?.throwIfAborted();
      await Promise.race([
        this.#follower.current,
        new Promise((_, reject) => signal?.addEventListener('abort', () => reject(signal.reason as Error))),
      ]);
    }
    for (const listener of runtime.listeners) runtime.urls[listener.name] = await listener.open();
    if (!this.#follower) await this.#openAdminPort();
    this.#phase = 'serving';
    logBanner(runtime);
  }

  async #createApp(root: DynamicModule): Promise<void> {
    const { config } = this.runtime;
    // Nest connects gateways only in a full application, so WebSocket needs one even when its port stays shut.
    if (!config.admin.enabled && !servesWebSocket(config)) {
      this.#app = await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
      return;
    }
    const { createAdminPort } = await import('./http/admin-port.js');
    const app = await createAdminPort(root, this.runtime);
    this.#app = app;
    if (this.runtime.socketAdapter) app.useWebSocketAdapter(this.runtime.socketAdapter);
    await app.init();
    await app.getHttpAdapter().getInstance().ready();
    if (config.admin.enabled) this.#adminPort = app.getHttpServer();
  }

  async #openAdminPort(): Promise<void> {
    if (!this.#adminPort) return;
    const { host, port } = this.runtime.config.admin;
    this.runtime.urls.admin = await listen(this.#adminPort, {
      host,
      port,
      scheme: 'http',
      hostFlag: '--admin-host',
      portFlag: '--admin-port',
    });
  }

  async #stop(): Promise<void> {
    const { runtime } = this;
    this.#phase = 'stopping';
    await Promise.all(runtime.listeners.map((listener) => listener.close()));
    await this.#follower?.close();
    const timer = setTimeout(() => this.#adminPort?.closeAllConnections(), runtime.config.limits.shutdown_timeout_ms);
    // Closing a Nest application whose start has failed throws that failure again.
    await this.#app?.close().catch(() => undefined);
    clearTimeout(timer);
    await runtime.close();
  }
}
