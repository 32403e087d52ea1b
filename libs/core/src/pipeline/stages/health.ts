import type { MockResponse } from '../../messages/index.js';
import type { Stage } from '../stage.js';

export const HEALTHY: MockResponse = {
  status: 200,
  headers: ['Content-Type', 'application/json'],
  body: '{"status":"ok"}',
};

/** Answers `/health` unless a mock claims it. It comes before chaos, so that a probe never fails by chance. */
export const healthStage: Stage = (next) => (exchange) => {
  const { request, workspace } = exchange;
  if (request.path !== '/health' || (request.method !== 'GET' && request.method !== 'HEAD')) return next(exchange);
  const claimed =
    exchange.client.destination !== undefined ||
    workspace.routesFor(request).some(({ route }) => route.matcher.test(request)) ||
    workspace.specs.some((spec) => spec.match(exchange));
  if (claimed) return next(exchange);
  exchange.answeredBy('health', 'built in');
  return HEALTHY;
};
