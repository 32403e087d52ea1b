import { json } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { launch, ROOT, upstream } from '../support/server.js';
import { connect, serveProtos, SHOP, stubFor } from './support.js';

const grpc = { stubs: [stubFor('Get', { status: 'DATA_LOSS' }, { id: 'lost' })] };

test('the log, metrics and spans speak of gRPC statuses', async () => {
  const spans = [];
  const collector = await upstream(async (request, response) => {
    spans.push(...(await json(request)).resourceSpans[0].scopeSpans[0].spans);
    response.end('{}');
  });
  const server = await serveProtos(undefined, { grpc, env: { MOCKFORGE_OTLP_ENDPOINT: collector.url } });
  const traceId = 'a'.repeat(32);
  await server.call('Get', {}, { metadata: { traceparent: `00-${traceId}-${'b'.repeat(16)}-01` } });
  await server.call('List');
  for (const name of ['One', 'Two']) await server.call(`made.Up/${name}`, {}, { as: 'Get' });

  const line = await server.waitForLog(({ protocol }) => protocol === 'grpc');
  expect(line).toMatchObject({
    path: '/shop.Orders/Get',
    status: 15,
    status_name: 'DATA_LOSS',
    stage: 'stub',
    reason: 'lost',
  });

  const { text } = await server.admin('GET /metrics');
  expect(text.match(/^mockforge_requests_total.*/gm)).toEqual([
    'mockforge_requests_total{protocol="grpc",stage="stub",method="POST",status="DATA_LOSS"} 1',
    'mockforge_requests_total{protocol="grpc",stage="proto",method="POST",status="OK"} 1',
    'mockforge_requests_total{protocol="grpc",stage="miss",method="POST",status="UNIMPLEMENTED"} 2',
  ]);

  await vi.waitFor(() => expect(spans).toHaveLength(4), { timeout: 10_000 });
  expect(spans.map(({ name, status }) => [name, status.code])).toEqual([
    ['shop.Orders/Get', 2],
    ['shop.Orders/List', 0],
    ['grpc', 2],
    ['grpc', 2],
  ]);
  expect(spans[0].traceId).toBe(traceId);
  expect(spans[0].attributes).toContainEqual({ key: 'rpc.grpc.status_code', value: { intValue: 15 } });
});

test('startMockForge has a gRPC port, and the readable log names the status', async () => {
  const program = `import { startMockForge } from '${ROOT}/dist/index.js';
    const { client, grpcUrl } = await startMockForge({ config: { logging: { level: 'info', format: 'pretty' } } });
    await client.grpc.putProtos('shop', ${JSON.stringify(SHOP)});
    console.log(JSON.stringify({ grpcUrl }));`;
  const running = launch([], { files: { 'main.mjs': program }, entry: 'main.mjs' });
  const { grpcUrl } = await running.waitForLog((line) => line.grpcUrl);
  expect((await connect(grpcUrl).call('Get')).status).toBe('OK');
  await vi.waitFor(() => expect(running.stdout).toMatch(/ OK gRPC \/shop\.Orders\/Get /), { timeout: 10_000 });
});
