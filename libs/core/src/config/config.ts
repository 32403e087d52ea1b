import type { Json } from '../json/index.js';
import { Field, types } from '../shapes/index.js';
import { ChaosDefinition } from './chaos-definition.js';
import { RouteDefinition } from './route-definition.js';

const MIB = 1024 * 1024;
const port = types.integer(0, 65535);
const address = types.matching(/^[\w.:%-]+$/, 'a host name or an IP address');
const routes = types.list(types.section(RouteDefinition));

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

  @Field(routes, 'The same list as `routes`.')
  routes: RouteDefinition[] = [];
}

export class CoreConfig {
  @Field(routes, 'The same list as `routes`.')
  routes: RouteDefinition[] = [];
}

export class AdminConfig {
  @Field(types.boolean, 'Serve the admin API.', {
    flag: '--admin',
    env: ['MOCKFORGE_ADMIN', 'MOCKFORGE_ADMIN_ENABLED'],
  })
  enabled = true;

  @Field(address, 'The address of the admin API.', { flag: '--admin-host <host>', env: ['MOCKFORGE_ADMIN_HOST'] })
  host = '127.0.0.1';

  @Field(port, 'The port of the admin API; 0 picks a free one.', {
    flag: '--admin-port <port>',
    env: ['MOCKFORGE_ADMIN_PORT'],
  })
  port = 9080;

  @Field(types.matching(/^[\x21-\x7e]+$/, 'text without spaces'), 'The bearer token that the admin API demands.', {
    env: ['MOCKFORGE_ADMIN_TOKEN'],
    secret: true,
  })
  token?: string;

  @Field(
    types.choice('auto', 'local'),
    'Beyond loopback with no token, `auto` makes one and `local` keeps the loopback rule.',
    {
      env: ['MOCKFORGE_ADMIN_AUTH'],
    },
  )
  auth: 'auto' | 'local' = 'auto';

  @Field(types.list(types.text), 'Further names that `Host` and `Origin` may have when no token is demanded.', {
    env: ['MOCKFORGE_ADMIN_ALLOWED_HOSTS'],
  })
  allowed_hosts: string[] = [];
}

export class TlsConfig {
  @Field(types.filePath, 'A PEM certificate chain for the mock listeners.', {
    flag: '--tls-cert <file>',
    env: ['MOCKFORGE_TLS_CERT'],
  })
  cert?: string;

  @Field(types.filePath, 'Its PEM private key.', { flag: '--tls-key <file>', env: ['MOCKFORGE_TLS_KEY'] })
  key?: string;
}

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export class LoggingConfig {
  @Field(types.choice(...LOG_LEVELS), 'Requests are logged at `info`; `debug` adds their headers.', {
    flag: '--log-level <level>',
    env: ['MOCKFORGE_LOG_LEVEL'],
  })
  level: LogLevel = 'info';

  @Field(types.choice('auto', 'pretty', 'json'), '`auto` is `pretty` on a terminal and `json` otherwise.', {
    flag: '--log-format <format>',
    env: ['MOCKFORGE_LOG_FORMAT'],
  })
  format: 'auto' | 'pretty' | 'json' = 'auto';
}

export class FilesConfig {
  @Field(
    types.filePath,
    'The only folder that a path from the admin API or a URL, or one that starts with a template, may read.',
    {
      env: ['MOCKFORGE_FILES_ROOT'],
    },
  )
  root?: string;
}

export class EnvConfig {
  @Field(types.list(types.text), 'The environment variables that templates may read as `env.NAME`.', {
    env: ['MOCKFORGE_ENV_ALLOW'],
  })
  allow: string[] = [];
}

export class OutboundConfig {
  @Field(
    types.list(types.text),
    'What a target that was not written in a local file may reach: `host`, `host:port`, `*.domain`, an IP address, a CIDR range or a URL.',
    { env: ['MOCKFORGE_OUTBOUND_ALLOW'] },
  )
  allow?: string[];

  @Field(types.integer(1, 3_600_000), 'The deadline of one outbound call.', { env: ['MOCKFORGE_OUTBOUND_TIMEOUT_MS'] })
  timeout_ms = 30_000;
}

export class JournalConfig {
  @Field(types.boolean, 'Keep requests, to list and verify them.', { env: ['MOCKFORGE_JOURNAL_ENABLED'] })
  enabled = true;

  @Field(types.integer(1, 1_000_000), 'The most entries that a workspace keeps.', {
    env: ['MOCKFORGE_JOURNAL_MAX_ENTRIES'],
  })
  max_entries = 5000;

  @Field(types.integer(1024), 'The most bytes that a workspace keeps.', { env: ['MOCKFORGE_JOURNAL_MAX_BYTES'] })
  max_bytes = 16 * MIB;

  @Field(types.integer(1024), 'The most bytes that all workspaces keep together.', {
    env: ['MOCKFORGE_JOURNAL_MAX_TOTAL_BYTES'],
  })
  max_total_bytes = 64 * MIB;

  @Field(types.integer(0, 64 * MIB), 'A longer body is kept up to here.', { env: ['MOCKFORGE_JOURNAL_MAX_BODY_BYTES'] })
  max_body_bytes = 128 * 1024;
}

const encryptionKey = types.matching(/^.{16,}$/, 'at least 16 characters');

export class EncryptionConfig {
  @Field(encryptionKey, "The key of workspaces' secrets. Unset, `key_file` holds it.", {
    env: ['MOCKFORGE_ENCRYPTION_KEY'],
    secret: true,
  })
  key?: string;

  @Field(encryptionKey, 'The key before a rotation: it only decrypts.', {
    env: ['MOCKFORGE_PREVIOUS_ENCRYPTION_KEY'],
    secret: true,
  })
  previous_key?: string;

  @Field(types.filePath, 'A file of keys, made on first use. Unset, `encryption.key` in the data directory.', {
    env: ['MOCKFORGE_ENCRYPTION_KEY_FILE'],
  })
  key_file?: string;
}

export class RedisConfig {
  @Field(types.matching(/^rediss?:\/\/\S+$/, 'a redis:// or rediss:// URL'), 'The Redis that the roles share.', {
    flag: '--redis-url <url>',
    env: ['MOCKFORGE_REDIS_URL'],
    secret: true,
  })
  url?: string;

  @Field(types.text, 'Its password, when the URL does not hold it.', {
    env: ['MOCKFORGE_REDIS_PASSWORD'],
    secret: true,
  })
  password?: string;

  @Field(
    types.matching(/^[\w.:-]+$/, 'letters, digits and _ . : -'),
    'Starts every key and channel, so that deployments can share a Redis.',
    {
      env: ['MOCKFORGE_REDIS_PREFIX'],
    },
  )
  prefix = 'mockforge';
}

export class TracingConfig {
  @Field(
    types.matching(/^https?:\/\/\S+$/, 'an http or https URL'),
    'An OTLP/HTTP collector. Unset, no spans are made.',
    {
      env: ['MOCKFORGE_OTLP_ENDPOINT', 'OTEL_EXPORTER_OTLP_ENDPOINT'],
    },
  )
  otlp_endpoint?: string;

  @Field(types.text, 'The `service.name` of the spans.', { env: ['MOCKFORGE_SERVICE_NAME', 'OTEL_SERVICE_NAME'] })
  service_name = 'mockforge';
}

export class LimitsConfig {
  @Field(types.integer(1, 500 * MIB), 'The largest request body, before and after it is inflated.', {
    env: ['MOCKFORGE_MAX_BODY_BYTES'],
  })
  max_body_bytes = 10 * MIB;

  @Field(types.integer(1024, 16 * MIB), 'The largest request line and headers together.', {
    env: ['MOCKFORGE_MAX_HEADER_BYTES'],
  })
  max_header_bytes = 64 * 1024;

  @Field(types.integer(1, 500 * MIB), 'The largest API description, with the files that it refers to.', {
    env: ['MOCKFORGE_MAX_DOCUMENT_BYTES'],
  })
  max_document_bytes = 64 * MIB;

  @Field(types.integer(100, 3_600_000), 'How long a request may take to arrive.', {
    env: ['MOCKFORGE_REQUEST_TIMEOUT_MS'],
  })
  request_timeout_ms = 60_000;

  @Field(types.integer(0, 3_600_000), 'How long a stopping server waits for open requests.', {
    env: ['MOCKFORGE_SHUTDOWN_TIMEOUT_MS'],
  })
  shutdown_timeout_ms = 10_000;

  @Field(types.integer(1), 'The most workspaces at one time.', { env: ['MOCKFORGE_MAX_WORKSPACES'] })
  max_workspaces = 10_000;

  @Field(types.integer(1), 'The most stubs in one workspace.', { env: ['MOCKFORGE_MAX_STUBS'] })
  max_stubs = 100_000;

  @Field(types.integer(1), 'The most uploaded specs in one workspace.', { env: ['MOCKFORGE_MAX_SPECS'] })
  max_specs = 200;
}

export const ROLES = ['all', 'http', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** Every setting. The file's keys, the flags, the variables, the JSON Schema and the reference page all come from here. */
export class Config {
  @Field(types.text, 'Tells an editor where the JSON Schema of this file is.')
  $schema?: string;

  @Field(address, 'The address of the mock listeners.', { flag: '--host <host>', env: ['MOCKFORGE_HOST'] })
  host = '127.0.0.1';

  @Field(types.integer(), 'Makes generated values repeatable: the same request gets the same body.', {
    flag: '--seed <number>',
    env: ['MOCKFORGE_SEED'],
  })
  seed?: number;

  @Field(types.boolean, 'Reload files when they change.', { flag: '--watch', env: ['MOCKFORGE_WATCH'] })
  watch = false;

  @Field(types.choice(...ROLES), 'The part that this process plays. Any but `all` needs Redis.', {
    flag: '--role <role>',
    env: ['MOCKFORGE_ROLE'],
  })
  role: Role = 'all';

  @Field(types.filePath, 'Where stubs, specs and workspaces are stored; made on the first write.', {
    flag: '--data-dir <dir>',
    env: ['MOCKFORGE_DATA_DIR'],
  })
  data_dir = '.mockforge';

  @Field(types.boolean, 'Store nothing on disk.', { flag: '--ephemeral', env: ['MOCKFORGE_EPHEMERAL'] })
  ephemeral = false;

  @Field(types.matching(/^https?:\/\/\S+$/, 'an http or https URL'), 'Tells the `admin` role where the HTTP mock is.', {
    env: ['MOCKFORGE_MOCK_URL'],
  })
  mock_url?: string;

  @Field(types.section(HttpConfig), 'The HTTP mock.')
  http = new HttpConfig();

  @Field(routes, 'Answers of your own. They come before those of an OpenAPI document.')
  routes: RouteDefinition[] = [];

  @Field(types.section(CoreConfig), 'What all protocols share.')
  core = new CoreConfig();

  @Field(types.section(ChaosDefinition), 'Latency and failures for all traffic.')
  chaos = new ChaosDefinition();

  @Field(types.section(JournalConfig), 'The record of requests.')
  journal = new JournalConfig();

  @Field(types.section(RedisConfig), 'Split mode.')
  redis = new RedisConfig();

  @Field(types.section(EncryptionConfig), "Workspaces' secrets.")
  encryption = new EncryptionConfig();

  @Field(types.section(TracingConfig), 'OpenTelemetry.')
  tracing = new TracingConfig();

  @Field(types.section(AdminConfig), 'The admin API.')
  admin = new AdminConfig();

  @Field(types.section(TlsConfig), 'TLS on the mock listeners.')
  tls = new TlsConfig();

  @Field(types.section(LoggingConfig), 'The log.')
  logging = new LoggingConfig();

  @Field(types.section(FilesConfig), 'Files that mocks may read.')
  files = new FilesConfig();

  @Field(types.section(EnvConfig), 'Environment variables that mocks may read.')
  env = new EnvConfig();

  @Field(types.section(OutboundConfig), 'Calls that the server makes.')
  outbound = new OutboundConfig();

  @Field(types.section(LimitsConfig), 'Sizes and times.')
  limits = new LimitsConfig();

  @Field(types.map(types.json), 'Named sets of these same keys. `--profile` lays one over the file.')
  profiles: Record<string, Json> = {};
}
