import { outcomeOf, type TracingConfig, type Traffic, type TrafficObserver } from '@mockforge/core';
import {
  type Attributes,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  type TextMapGetter,
  type Tracer,
} from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { loggedUrl } from '../logging/redaction.js';

const EXPORT_DELAY_MS = 500;
const EXPORT_TIMEOUT_MS = 3000;

const HEADERS: TextMapGetter<Traffic> = { keys: () => [], get: ({ request }, name) => request.header(name) };

function protocolAttributes({
  request: { protocol, method, path },
  response: { status },
  ws,
  grpc,
}: Traffic): Attributes {
  if (protocol === 'http') return { 'http.request.method': method, 'http.response.status_code': status };
  if (protocol === 'grpc') {
    const [, service, name] = path.split('/');
    return {
      'rpc.system': 'grpc',
      'rpc.service': service,
      'rpc.method': name,
      'rpc.grpc.status_code': status,
      'mockforge.call': grpc?.call,
    };
  }
  const code = method === 'CLOSE' ? 'mockforge.close_code' : 'http.response.status_code';
  return { 'network.protocol.name': 'websocket', 'mockforge.connection': ws?.connection, [code]: status };
}

/** Collectors group spans by name, so a method that a client has made up does not become one. */
function spanNameOf({ request: { protocol, method, path }, stage }: Traffic): string {
  if (protocol !== 'grpc') return method;
  return stage === 'miss' || stage === 'listener' ? 'grpc' : path.slice(1);
}

/** One server span for each exchange, as a child of the client's `traceparent`. Import it only when it is wanted. */
export class Tracing implements TrafficObserver {
  readonly #propagator = new W3CTraceContextPropagator();
  readonly #provider: BasicTracerProvider;
  readonly #tracer: Tracer;

  constructor(endpoint: string, { service_name: service }: TracingConfig) {
    const url = `${endpoint.replace(/(\/v1\/traces)?\/*$/, '')}/v1/traces`;
    const exporter = new OTLPTraceExporter({ url, timeoutMillis: EXPORT_TIMEOUT_MS });
    this.#provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ 'service.name': service }),
      spanProcessors: [new BatchSpanProcessor(exporter, { scheduledDelayMillis: EXPORT_DELAY_MS })],
    });
    this.#tracer = this.#provider.getTracer('mockforge');
  }

  observe(traffic: Traffic): void {
    const { request, startedAtMs, mask } = traffic;
    const [path, query] = loggedUrl(traffic).split(/\?(.*)/s);
    const attributes = {
      ...protocolAttributes(traffic),
      'url.path': path,
      'url.query': query,
      'mockforge.workspace': request.workspace,
      'mockforge.stage': traffic.stage,
      'mockforge.reason': mask?.(traffic.reason) ?? traffic.reason,
    };
    const parent = this.#propagator.extract(ROOT_CONTEXT, traffic, HEADERS);
    const span = this.#tracer.startSpan(
      spanNameOf(traffic),
      { kind: SpanKind.SERVER, startTime: startedAtMs, attributes },
      parent,
    );
    if (outcomeOf(traffic) === 'failed') span.setStatus({ code: SpanStatusCode.ERROR });
    span.end(startedAtMs + traffic.durationMs);
  }

  /** Sends what is queued. A collector that is away loses its spans, and delays the stop by the time-out at most. */
  async close(): Promise<void> {
    await this.#provider.shutdown().catch(() => undefined);
  }
}
