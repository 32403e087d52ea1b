import { json } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { serve, upstream } from '../support/server.js';

const files = { 'mockforge.yaml': "routes: [{ path: '/a/{id}', response: { body: '{{_delay_ms}}' } }]" };

it('counts requests under labels that no client can multiply', async () => {
  const { mock, admin } = await serve([], { files });
  for (const line of ['GET /a/1', 'GET /a/2', 'PURGE /a/3', 'MKCOL /a/4', 'GET /nothing']) await mock(line);
  const { text } = await admin('GET /metrics');
  expect(text.match(/^mockforge_requests_total.*/gm)).toEqual([
    'mockforge_requests_total{protocol="http",stage="stub",method="GET",status="200"} 2',
    'mockforge_requests_total{protocol="http",stage="stub",method="OTHER",status="200"} 2',
    'mockforge_requests_total{protocol="http",stage="miss",method="GET",status="404"} 1',
  ]);
  expect(text).toContain(
    'mockforge_request_duration_seconds_bucket{protocol="http",stage="miss",method="GET",status="404",le="+Inf"} 1',
  );
  expect(text).toMatch(/^mockforge_workspaces 1$/m);
  expect(text).toMatch(/^process_resident_memory_bytes \d+$/m);
});

it("exports spans that continue the client's trace, also those queued at the stop", async () => {
  const batches = [];
  const collector = await upstream(
    async (request, response) => (batches.push({ url: request.url, ...(await json(request)) }), response.end('{}')),
  );
  const server = await serve([], { files, env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url } });
  const [traceId, parentSpanId] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
  await server.mock('GET /a/1?token=t', { headers: { traceparent: `00-${traceId}-${parentSpanId}-01` } });
  await server.stop('SIGTERM');
  expect(batches).toMatchObject([
    {
      url: '/v1/traces',
      resourceSpans: [{ scopeSpans: [{ spans: [{ traceId, parentSpanId, name: 'GET', kind: 2 }] }] }],
    },
  ]);
  expect(batches[0].resourceSpans[0].scopeSpans[0].spans[0].attributes).toContainEqual({
    key: 'url.query',
    value: { stringValue: 'token=[redacted]' },
  });
});

it("takes chaos from the reference's variables, and spares /health", async () => {
  const latency = { MOCKFORGE_LATENCY_ENABLED: 'true', MOCKFORGE_LATENCY_MIN_MS: '20', MOCKFORGE_LATENCY_MAX_MS: '30' };
  const failures = { MOCKFORGE_FAILURES_ENABLED: 'true', MOCKFORGE_FAILURE_RATE: '1' };
  const off = { ...latency, ...failures, MOCKFORGE_LATENCY_ENABLED: 'false', MOCKFORGE_FAILURES_ENABLED: 'false' };
  const [slow, failing, calm] = await Promise.all([latency, failures, off].map((env) => serve([], { files, env })));
  expect((await slow.mock('GET /a/1')).text).toMatch(/^(2\d|30)$/);
  expect(await failing.mock('GET /a/1')).toMatchObject({ status: 500, headers: { 'x-mockforge-chaos': 'failure' } });
  expect([(await failing.mock('GET /health')).status, (await calm.mock('GET /a/1')).text]).toEqual([200, '0']);
});

it('ends an open stream on SIGTERM instead of waiting for it', async () => {
  const server = await serve([], { env: { MOCKFORGE_SHUTDOWN_TIMEOUT_MS: '600000' } });
  const stream = await fetch(`${server.urls.admin}/api/requests/stream`);
  expect([stream.headers.get('content-type'), await server.stop('SIGTERM'), await stream.text()]).toEqual([
    'text/event-stream',
    0,
    ': listening\n\n',
  ]);
});
