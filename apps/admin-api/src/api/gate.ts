import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { Refusal } from '@mockforge/core';
import { isLoopback, OPEN_ROUTES, Runtime, sendRefusal } from '@mockforge/platform';
import { DataDirectory } from '@mockforge/storage';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const parseUrl = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);
const nameOf = (url: URL): string => url.hostname.replace(/^\[(.*)\]$/, '$1');

/** Decides who may use the admin API. It runs before any route, and before a body is read. */
@Injectable()
export class Gate implements OnModuleInit {
  #tokenDigest: Buffer | undefined;

  constructor(
    @Inject(Runtime) private readonly runtime: Runtime,
    @Inject(HttpAdapterHost) { httpAdapter }: HttpAdapterHost,
  ) {
    httpAdapter.getInstance<FastifyInstance>().addHook('onRequest', (request, reply, done) => {
      const open = (OPEN_ROUTES as readonly unknown[]).includes(request.routeOptions.url);
      const refusal = open
        ? undefined
        : this.#tokenDigest
          ? this.#checkToken(request, this.#tokenDigest)
          : this.#checkLocal(request);
      if (refusal) sendRefusal(reply, refusal);
      else done();
    });
  }

  onModuleInit(): void {
    const { token, auth, host } = this.runtime.config.admin;
    const demanded = token ?? (auth === 'local' || isLoopback(host) ? undefined : this.#ownToken());
    this.#tokenDigest = demanded === undefined ? undefined : digest(demanded);
    this.runtime.adminToken = demanded;
  }

  #ownToken(): string {
    const { config, logger } = this.runtime;
    const create = (): string => randomBytes(24).toString('base64url');
    const token = config.ephemeral
      ? create()
      : new DataDirectory(config.data_dir).readOrCreate('admin.token', create).trim();
    logger.log('warn', `The admin API is open beyond loopback, so it demands this token: ${token}`, {
      event: 'admin_token',
      token,
    });
    return token;
  }

  #checkToken({ headers }: FastifyRequest, expected: Buffer): Refusal | undefined {
    const sent = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (sent !== undefined && timingSafeEqual(digest(sent), expected)) return undefined;
    const detail =
      sent === undefined ? 'Send the admin token as Authorization: Bearer <token>.' : 'That is not the admin token.';
    return new Refusal('unauthorized', detail, { headers: ['WWW-Authenticate', 'Bearer realm="MockForge admin"'] });
  }

  /** With no token, what keeps out a web page is its `Origin`, and the `Host` of a name that it has pointed here. */
  #checkLocal({ headers }: FastifyRequest): Refusal | undefined {
    const listed = (url: URL): boolean =>
      this.runtime.config.admin.allowed_hosts.some((allowed) =>
        [nameOf(url), url.host].includes(allowed.toLowerCase()),
      );
    const refuse = (header: string, value: string | undefined): Refusal =>
      new Refusal(
        'forbidden',
        `The admin API does not answer to the ${header} ${JSON.stringify(value ?? '')}. Add the name to admin.allowed_hosts, or set MOCKFORGE_ADMIN_TOKEN.`,
      );
    const host = /[@/\\?#]/.test(headers.host ?? '') ? undefined : parseUrl(`http://${headers.host ?? ''}`);
    if (!host || !(isLoopback(nameOf(host)) || listed(host))) return refuse('Host', headers.host);
    if (headers.origin === undefined) return undefined;
    const origin = parseUrl(headers.origin);
    // A page on another local port, such as one that a mock serves, is foreign too.
    const own = origin !== undefined && (listed(origin) || (isLoopback(nameOf(origin)) && origin.port === host.port));
    return own ? undefined : refuse('Origin', headers.origin);
  }
}
