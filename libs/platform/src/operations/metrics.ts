import { type Engine, GRPC_STREAM_END, statusNameOf, type Traffic, type TrafficObserver } from '@mockforge/core';
import { grpcStubs } from '@mockforge/grpc';
import type { Registry } from 'prom-client';

const BUCKETS_SECONDS = [0.0005, 0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10];
const METHODS = new Set([
  ...['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'],
  ...['CONNECT', 'MESSAGE', 'SEND', 'CLOSE'],
  GRPC_STREAM_END,
]);
/** From here on a close code is of a client's choosing, so only its thousand is a label. */
const FIRST_PRIVATE_CLOSE_CODE = 3000;

/** The exchanges that share their labels. No label takes a client's text, so there are only so many. */
interface Series {
  readonly labels: {
    readonly protocol: string;
    readonly stage: string;
    readonly method: string;
    readonly status: number | string;
  };
  /** How many fell into each bucket, and then beyond the last. */
  readonly counts: number[];
  seconds: number;
}

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** Counts traffic in plain numbers; `prom-client` is loaded, and does the formatting, on the first scrape. */
export class Metrics implements TrafficObserver {
  readonly #series = new Map<number | string, Series[]>();
  readonly #gauges: Parameters<Metrics['addGauge']>[] = [];
  #registry: Promise<Registry> | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly redisConnected: (() => boolean) | undefined,
  ) {}

  /** Call it before the first scrape. */
  addGauge(name: string, help: string, read: () => number): void {
    this.#gauges.push([name, help, read]);
  }

  observe({ request, response: { status: exact }, stage, durationMs }: Traffic): void {
    const { protocol } = request;
    const status = statusNameOf(protocol, exact) ?? (exact < FIRST_PRIVATE_CLOSE_CODE ? exact : exact - (exact % 1000));
    const method = METHODS.has(request.method) ? request.method : 'OTHER';
    let peers = this.#series.get(status);
    if (!peers) this.#series.set(status, (peers = []));
    let series = peers.find(
      ({ labels }) => labels.stage === stage && labels.method === method && labels.protocol === protocol,
    );
    if (!series)
      peers.push(
        (series = {
          labels: { protocol, stage, method, status },
          counts: [0, ...BUCKETS_SECONDS.map(() => 0)],
          seconds: 0,
        }),
      );
    const seconds = durationMs / 1000;
    let bucket = 0;
    while (seconds > (BUCKETS_SECONDS[bucket] ?? Infinity)) bucket++;
    series.counts[bucket] = (series.counts[bucket] ?? 0) + 1;
    series.seconds += seconds;
  }

  async render(): Promise<string> {
    return (await (this.#registry ??= this.#createRegistry())).metrics();
  }

  async #createRegistry(): Promise<Registry> {
    const { default: client } = await import('prom-client');
    const registry = new client.Registry();
    client.collectDefaultMetrics({ register: registry });
    // The registry takes anything with a name and `get`; its own classes cannot be set from totals.
    const add = (type: string, name: string, help: string, values: () => object[]): void =>
      registry.registerMetric({ name, get: () => ({ type, name, help, values: values() }) } as never);
    const gauge = (name: string, help: string, read: () => number): void =>
      add('gauge', name, help, () => [{ value: this.engine.loaded ? read() : 0 }]);
    const series = (): Series[] => [...this.#series.values()].flat();
    add('counter', 'mockforge_requests_total', 'Mock requests.', () =>
      series().map(({ labels, counts }) => ({ labels, value: total(counts) })),
    );
    const duration = 'mockforge_request_duration_seconds';
    add('histogram', duration, 'From the arrival of a mock request to its answer.', () =>
      series().flatMap(({ labels, counts, seconds }) => [
        ...[...BUCKETS_SECONDS, '+Inf'].map((le, index) => ({
          metricName: `${duration}_bucket`,
          labels: { ...labels, le },
          value: total(counts.slice(0, index + 1)),
        })),
        { metricName: `${duration}_sum`, labels, value: seconds },
        { metricName: `${duration}_count`, labels, value: total(counts) },
      ]),
    );
    const { engine, redisConnected } = this;
    gauge('mockforge_definitions_version', 'The last commit that this process serves.', () => engine.version);
    gauge('mockforge_workspaces', 'Workspaces.', () => engine.catalog.workspaces.size);
    gauge('mockforge_stubs', 'Stubs in all workspaces.', () =>
      total(
        [...engine.catalog.workspaces.keys()].map(
          (name) => engine.catalog.layer(name).routes.size + engine.catalog.layer(name).table(grpcStubs).size,
        ),
      ),
    );
    for (const each of this.#gauges) gauge(...each);
    if (redisConnected)
      add('gauge', 'mockforge_redis_up', 'Whether Redis is connected.', () => [{ value: Number(redisConnected()) }]);
    return registry;
  }
}
