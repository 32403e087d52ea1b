import { Field, types } from '../shapes/index.js';
import { address, port } from './common-types.js';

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
