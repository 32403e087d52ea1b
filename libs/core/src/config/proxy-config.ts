import { Field, types } from '../shapes/index.js';
import { httpUrl, MAX_DELAY_MS, port } from './common-types.js';
import { mockId, RequestPattern, routePath } from './route-definition.js';

export class ProxyRuleDefinition extends RequestPattern {
  @Field(mockId, 'A name for the journal.')
  id?: string;

  @Field(routePath, "The path, as a route's.", { required: true })
  pattern!: string;

  @Field(httpUrl, "The real server. The request's path and query are added to it.", { required: true, secret: true })
  upstream_url!: string;

  @Field(types.matching(/^\/[^?#{}*]*$/, 'a path such as /api'), "Is taken off the start of the request's path.")
  strip_prefix?: string;

  @Field(types.map(types.text), "Headers for the upstream, laid over the client's. They are templates.")
  headers?: Record<string, string>;
}

export class ProxyConfig {
  @Field(types.boolean, 'False switches the rules and `upstream_url` off.', { env: ['MOCKFORGE_PROXY_ENABLED'] })
  enabled?: boolean;

  @Field(
    types.either((written) => typeof written === 'boolean', types.boolean, httpUrl),
    "The real server for every request that no rule takes. True, or the bare flag: the spec's first server.",
    { flag: '--proxy [url]', env: ['MOCKFORGE_PROXY'], secret: true },
  )
  upstream_url?: string | boolean;

  @Field(types.list(types.section(ProxyRuleDefinition)), 'The first that matches a request sends it to its upstream.')
  rules: ProxyRuleDefinition[] = [];

  @Field(
    types.integer(1, MAX_DELAY_MS),
    'How long an upstream may take to begin its answer. Unset, `outbound.timeout_ms`.',
    {
      env: ['MOCKFORGE_PROXY_TIMEOUT_MS'],
    },
  )
  timeout_ms?: number;

  @Field(types.integer(0, 24 * MAX_DELAY_MS), 'How long an upstream may pause within its answer; 0 is for ever.', {
    env: ['MOCKFORGE_PROXY_IDLE_TIMEOUT_MS'],
  })
  idle_timeout_ms = 300_000;
}

export class ForwardProxyConfig {
  @Field(port, 'Its port; 0 picks a free one.', { flag: '--port <port>', env: ['MOCKFORGE_PROXY_PORT'] })
  port = 8081;

  @Field(types.boolean, 'Read HTTPS too, with a certificate authority that is made in the data directory.', {
    flag: '--intercept',
    env: ['MOCKFORGE_PROXY_INTERCEPT'],
  })
  intercept = false;

  @Field(
    types.list(types.matching(/^(\*\.)?[\w.:-]+$/, 'a host, or *.domain')),
    'Read the HTTPS of these hosts alone, with or without `intercept`.',
    {
      flag: '--intercept-host <host>',
      env: ['MOCKFORGE_PROXY_INTERCEPT_HOSTS'],
    },
  )
  intercept_hosts: string[] = [];

  @Field(types.integer(1), 'The most connections at one time; a further one is closed.', {
    env: ['MOCKFORGE_PROXY_MAX_CONNECTIONS'],
  })
  max_connections = 10_000;
}
