import { Field, types } from '../shapes/index.js';
import { port } from './common-types.js';
import { ProxyConfig } from './proxy-config.js';
import { RecorderConfig } from './recorder-config.js';
import { StatefulConfig } from './stateful-config.js';
import { RouteDefinition } from './route-definition.js';

export const routeList = types.list(types.section(RouteDefinition));

export class CorsConfig {
  @Field(types.boolean, 'Answer preflights and add CORS headers on the mock port.', { env: ['MOCKFORGE_CORS_ENABLED'] })
  enabled = true;

  @Field(types.list(types.text), 'The origins that may call, with credentials; `*` is any.', {
    env: ['MOCKFORGE_CORS_ALLOWED_ORIGINS'],
  })
  allowed_origins: string[] = ['*'];
}

export class HttpConfig {
  @Field(port, 'The port of the HTTP mock; 0 picks a free one.', {
    flag: '--http-port <port>',
    env: ['MOCKFORGE_HTTP_PORT'],
  })
  port = 3000;

  @Field(types.list(types.filePath), 'OpenAPI or Swagger documents to mock, as files or URLs.', {
    flag: '-s, --spec <file|url>',
    env: ['MOCKFORGE_SPEC'],
  })
  openapi_spec: string[] = [];

  @Field(types.matching(/^[^?#{}]+$/, 'a path such as /api'), 'One more prefix under which every operation answers.', {
    flag: '--base-path <path>',
    env: ['MOCKFORGE_BASE_PATH'],
  })
  base_path?: string;

  @Field(
    types.choice('enforce', 'warn', 'off'),
    'What a request that breaks its operation gets: refused, logged or served.',
    {
      flag: '--validation <mode>',
      env: ['MOCKFORGE_REQUEST_VALIDATION'],
    },
  )
  request_validation: 'enforce' | 'warn' | 'off' = 'enforce';

  @Field(types.integer(400, 499), 'The status of a failed validation, usually 400 or 422.', {
    env: ['MOCKFORGE_VALIDATION_STATUS'],
  })
  validation_status = 400;

  @Field(types.boolean, 'Demand the credentials that an operation declares, else 401.', {
    flag: '--validate-security',
    env: ['MOCKFORGE_VALIDATE_SECURITY'],
  })
  validate_security = false;

  @Field(
    types.boolean,
    'True: an unknown name in a template is an error. False: nothing is expanded. Unset: what compiles is expanded.',
    {
      env: ['MOCKFORGE_RESPONSE_TEMPLATE_EXPAND'],
    },
  )
  response_template_expand?: boolean;

  @Field(types.section(CorsConfig), 'Calls from web pages.')
  cors = new CorsConfig();

  @Field(routeList, 'The same list as `routes`.')
  routes: RouteDefinition[] = [];
}

export class CoreConfig {
  @Field(types.section(StatefulConfig), 'State machines.')
  stateful = new StatefulConfig();

  @Field(types.section(RecorderConfig), 'Recording HTTP traffic, and replaying it.')
  recorder = new RecorderConfig();

  @Field(types.aliasOf(ProxyConfig), 'The same section as `proxy`.')
  proxy = new ProxyConfig();

  @Field(routeList, 'The same list as `routes`.')
  routes: RouteDefinition[] = [];
}
