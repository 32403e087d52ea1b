import net from 'node:net';
import {
  Server as GrpcServer,
  ServerCredentials,
  type ServerInterceptingCall,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import { type Engine, type Json, type LiveState, Refusal, type Traffic, type Workspace } from '@mockforge/core';
import { type CallHost, GrpcCall, refusalStatus, type Service } from '@mockforge/grpc';
import { listen, type Runtime } from '@mockforge/platform';
import { type CustomTransportStrategy, Server } from '@nestjs/microservices';
import { concatMap, fromEvent, lastValueFrom, type Observable, takeUntil } from 'rxjs';
import { acceptEveryMethod } from './grpc-js-internals.js';
import { GrpcWire } from './grpc-wire.js';
import { Roster } from './roster.js';

const MAX_CONNECTIONS = 20_000;
/** Finds a peer that has vanished, whose calls would otherwise stay open. */
const KEEPALIVE_MS = 120_000;
const STOPPING = refusalStatus(new Refusal('unavailable', 'The server is stopping.'));

/**
 * Nest's transport for a gRPC server whose methods change while it runs. A controller's `@MessagePattern` is the path
 * of a method, with messages in ProtoJSON. Calls to any other path go straight to the engine.
 */
export class GrpcTransport extends Server implements CustomTransportStrategy, CallHost {
  readonly engine: Engine;
  readonly liveState: LiveState;
  /** Set once it listens. */
  url = '';
  readonly #wires = new Roster<GrpcWire>();
  readonly #sockets = new Set<net.Socket>();
  readonly #grpc: GrpcServer;
  readonly #port: net.Server;

  constructor(private readonly runtime: Runtime) {
    super();
    const { engine, parts, project } = runtime;
    [this.engine, this.liveState] = [engine, parts.liveState];
    this.#grpc = new GrpcServer({
      interceptors: [this.#takeOver],
      'grpc.enable_channelz': 0,
      'grpc.keepalive_time_ms': KEEPALIVE_MS,
      // Read for each call, so that it follows a reload.
      get 'grpc.max_receive_message_length'() {
        return engine.catalog.settings.grpc.maxMessageBytes;
      },
    });
    acceptEveryMethod(this.#grpc);
    const { tls } = project;
    const injector = this.#grpc.createConnectionInjector(
      tls
        ? ServerCredentials.createSsl(null, [{ cert_chain: tls.cert, private_key: tls.key }])
        : ServerCredentials.createInsecure(),
    );
    // With a port of its own, a failure to open it is told as any other listener's is.
    this.#port = net.createServer({ noDelay: true }, (socket) => {
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
      injector.injectConnection(socket);
    });
    this.#port.maxConnections = MAX_CONNECTIONS;
  }

  get openCalls(): number {
    return this.#wires.size;
  }

  listen(done: (error?: unknown) => void): void {
    const { config, project } = this.runtime;
    const address = { host: config.host, port: config.grpc.port, scheme: project.tls ? 'https' : 'http' };
    listen(this.#port, { ...address, hostFlag: '--host', portFlag: '--grpc-port' }).then((url) => {
      this.url = url;
      done();
    }, done);
  }

  /** Lets open calls finish, for a time. A watch of health and a reflection stream never would, so they end now. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#port.close(resolve));
    this.#grpc.tryShutdown(() => undefined);
    for (const wire of this.#wires.all()) if (this.messageHandlers.has(wire.path)) wire.interrupt(STOPPING);
    const deadline = setTimeout(() => {
      for (const wire of this.#wires.all()) wire.interrupt(STOPPING);
      setImmediate(() => this.#sockets.forEach((socket) => socket.destroy()));
    }, this.runtime.config.limits.shutdown_timeout_ms);
    await closed;
    clearTimeout(deadline);
    for (const wire of this.#wires.all()) wire.interrupt(STOPPING);
  }

  on(): never {
    throw new Error('The gRPC transport has no events.');
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- Nest's signature.
  unwrap<T>(): T {
    return this.#grpc as T;
  }

  admit(): void {
    const { maxCalls } = this.engine.catalog.settings.grpc;
    if (this.#wires.size > maxCalls)
      throw new Refusal('rate_limited', `${maxCalls} calls are open already. End some, or raise grpc.max_calls.`);
  }

  serviceAt(path: string): Service | undefined {
    const handler = this.messageHandlers.get(path);
    if (!handler) return undefined;
    return async (request, call) => {
      const replies = this.transformToObservable(await (handler(request, call) as Promise<Observable<Json>>));
      const sent = replies.pipe(
        concatMap((reply) => call.send(reply)),
        takeUntil(fromEvent(call.gone, 'abort')),
      );
      if (call.gone.aborted) return;
      await lastValueFrom(sent, { defaultValue: undefined });
    };
  }

  observe(traffic: Traffic, workspace: Workspace | undefined): void {
    this.runtime.observe(traffic, this.runtime.isCurrent(workspace));
  }

  bug(error: unknown): void {
    this.runtime.logger.bug(error);
  }

  /** Never passes the call on, so grpc-js builds none of its streams around it. */
  readonly #takeOver: ServerInterceptor = ({ path }, call) => {
    const start = (): void => {
      const wire = new GrpcWire(path, call);
      const slot = this.#wires.add(wire);
      new GrpcCall(wire, this).run().then(
        () => this.#wires.remove(slot),
        (error: unknown) => {
          this.#wires.remove(slot);
          this.bug(error);
        },
      );
    };
    // grpc-js asks nothing else of a call that tells it of no metadata and no message.
    return { start } as Partial<ServerInterceptingCall> as ServerInterceptingCall;
  };
}
