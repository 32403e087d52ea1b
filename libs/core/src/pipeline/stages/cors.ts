import type { CorsConfig } from '../../config/index.js';
import { headerIn, headerNames, type HeaderList, type MockResponse, toHeaderValue } from '../../messages/index.js';
import type { Exchange } from '../exchange.js';
import type { Stage } from '../stage.js';

const PREFLIGHT_MAX_AGE_SECONDS = 600;

function allows({ enabled, allowed_origins: allowed }: CorsConfig, origin: string | undefined): origin is string {
  return enabled && origin !== undefined && (allowed.includes('*') || allowed.includes(origin));
}

/** Lets the calling page read `response`, refusals included, unless the mock has set its own policy. */
export function withCorsHeaders(response: MockResponse, requestHeaders: HeaderList, cors: CorsConfig): MockResponse {
  const origin = headerIn(requestHeaders, 'origin');
  if (!allows(cors, origin) || headerIn(response.headers, 'access-control-allow-origin') !== undefined) return response;
  // With credentials a browser takes `*` literally, so the origin and the exposed names are spelled out.
  const exposed = headerNames(response.headers).filter((name) => !name.startsWith('access-control-'));
  const headers = [...response.headers, 'Access-Control-Allow-Origin', toHeaderValue(origin), 'Vary', 'Origin'];
  if (headerIn(headers, 'access-control-allow-credentials') === undefined)
    headers.push('Access-Control-Allow-Credentials', 'true');
  if (exposed.length > 0) headers.push('Access-Control-Expose-Headers', exposed.join(', '));
  return { ...response, headers };
}

function hasOwnPreflight({ request, workspace }: Exchange): boolean {
  return workspace
    .routesFor(request)
    .some(({ route }) => route.matcher.method === 'OPTIONS' && route.matcher.test(request));
}

/** Grants a browser's preflight whatever it asks for, unless a route for `OPTIONS` wants to answer. */
export function corsStage(cors: CorsConfig): Stage {
  return (next) => (exchange) => {
    const { request } = exchange;
    const method = request.method === 'OPTIONS' ? request.header('access-control-request-method') : undefined;
    // Behind a forward proxy, a real server keeps its own policy.
    if (
      method === undefined ||
      exchange.client.destination ||
      !allows(cors, request.header('origin')) ||
      hasOwnPreflight(exchange)
    )
      return next(exchange);
    exchange.answeredBy('cors', 'preflight');
    const headers = [
      'Access-Control-Allow-Methods',
      toHeaderValue(method),
      'Access-Control-Max-Age',
      String(PREFLIGHT_MAX_AGE_SECONDS),
    ];
    const asked = request.header('access-control-request-headers');
    if (asked !== undefined) headers.push('Access-Control-Allow-Headers', toHeaderValue(asked));
    return { status: 204, headers, body: undefined };
  };
}
