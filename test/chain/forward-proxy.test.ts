import { execFileSync } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { WebSocketServer } from 'ws';
import { hasProgram } from '../support/programs.js';
import { afterwards, callerOf, folderWith, freePort, launch, upstream } from '../support/server.js';
import { connect } from '../support/socket.js';

const executablePath = hasProgram('chromium', 'chromium-browser', 'google-chrome');
const page = (name) => (request, response) =>
  response
    .writeHead(200, { 'content-type': 'text/html' })
    .end(`<title>${name} ${request.url}${request.headers.via ? ', read' : ''}</title>`);
const spkiOf = (pem) =>
  createHash('sha256')
    .update(new X509Certificate(pem).publicKey.export({ type: 'spki', format: 'der' }))
    .digest('base64');

describe.runIf(hasProgram('openssl'))('mockforge proxy', () => {
  let plain, secure, cert, key, config, env, tunnelling, intercepting;
  async function start(args = [], options = {}) {
    const proxy = launch(['proxy', '--port', '0', ...args], { files: { 'mockforge.yaml': config }, env, ...options });
    const { urls } = await proxy.waitForLog(({ event }) => event === 'ready');
    return Object.assign(proxy, { urls, call: callerOf(urls.http) });
  }

  beforeAll(async () => {
    const cwd = folderWith();
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=site -keyout key.pem -out cert.pem';
    execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'], {
      cwd,
      stdio: 'ignore',
    });
    [cert, key] = [readFileSync(`${cwd}/cert.pem`), readFileSync(`${cwd}/key.pem`)];
    const server = https.createServer({ cert, key }, page('secure')).listen(0, '127.0.0.1');
    new WebSocketServer({ server }).on('connection', (socket) => socket.send('over wss'));
    afterwards(() => (server.closeAllConnections(), server.close()));
    await once(server, 'listening');
    [plain, secure] = [await upstream(page('plain')), { port: server.address().port }];
    const other = await upstream(page('other'));
    config = {
      proxy: { rules: [{ pattern: '/api/*', upstream_url: other.url, condition: "query[env] == 'staging'" }] },
      routes: [
        {
          path: '/mocked',
          response: {
            headers: { 'Content-Type': 'text/html' },
            body: '<title>mocked for {{request.header.host}}</title>',
          },
        },
      ],
      websocket: { path: '/ws' },
    };
    env = { NODE_EXTRA_CA_CERTS: `${cwd}/cert.pem` };
    [tunnelling, intercepting] = await Promise.all([start(), start(['--intercept', '--admin-port', '0'])]);
  });

  it('opens no admin port for a variable that is empty', async () => {
    const files = { 'mockforge.yaml': { admin: { port: 0 } } };
    expect((await start([], { files, env: { MOCKFORGE_ADMIN_PORT: '' } })).urls.admin).toBeUndefined();
  });

  async function tunnel({ urls }, authority) {
    const { request } = urls.http.startsWith('https') ? https : http;
    const [{ statusCode, headers }, socket] = await once(
      request(urls.http, { method: 'CONNECT', path: authority, agent: false, ca: cert }).end(),
      'connect',
    );
    afterwards(() => socket.on('error', () => undefined).destroy());
    return { status: statusCode, code: headers['x-mockforge-error'], socket };
  }

  /** TLS through the proxy, from a client that trusts `ca` alone. */
  async function secured(proxy, host, port, ca) {
    const { socket } = await tunnel(proxy, `${host}:${port}`);
    const client = tls.connect({ socket, ca, host, ...(!isIP(host) && { servername: host }) });
    await once(client, 'secureConnect');
    return client;
  }

  async function getSecurely(proxy, url, ca) {
    const { hostname, port, host, pathname, search } = new URL(url);
    const socket = await secured(proxy, hostname, port, ca);
    const [response] = await once(
      http.get({ createConnection: () => socket, path: pathname + search, headers: { host, connection: 'close' } }),
      'response',
    );
    return text(response);
  }

  it('opens one port, and sends a request to a rule, a mock, or the server that it names', async () => {
    expect(Object.keys(tunnelling.urls)).toEqual(['http']);
    const get = async (path) => (await tunnelling.call(`GET ${plain.url}${path}`, { headers: { host: 'site' } })).text;
    expect(await get('/api/a?env=staging')).toContain('other /api/a?env=staging');
    expect([await get('/api/a'), await get('/health'), await get('/mocked')]).toEqual(
      ['plain /api/a, read', 'plain /health, read', 'mocked for site'].map((title) => `<title>${title}</title>`),
    );
    expect(await get('/100%')).toContain('plain /100%');
    const preflight = await tunnelling.call(`OPTIONS ${plain.url}/a`, {
      headers: { origin: 'http://page', 'access-control-request-method': 'PUT' },
    });
    expect([preflight.status, preflight.headers['access-control-allow-origin']]).toEqual([200, undefined]);
    expect((await tunnelling.call(`PUT ${plain.url}/big`, { body: Buffer.alloc(11 << 20) })).status).toBe(200);
  });

  it('reads a body that comes in chunks for /vbr-api', async () => {
    const files = { 'mockforge.yaml': { vbr: { enabled: true, entities: [{ name: 'notes' }] } } };
    const proxy = await start(['--ephemeral'], { files });
    const options = { json: { text: 'kept' }, headers: { 'transfer-encoding': 'chunked' } };
    expect((await proxy.call(`POST ${plain.url}/vbr-api/notes`, options)).json).toMatchObject({ text: 'kept' });
  });

  it('explains itself to a client that calls it directly', async () => {
    expect((await tunnelling.call('GET /')).json.detail).toContain('forward proxy');
    expect([(await tunnelling.call('GET /health')).status, (await tunnelling.call('GET /ca.pem')).status]).toEqual([
      200, 400,
    ]);
  });

  it('tunnels HTTPS unread, and refuses a tunnel that leads nowhere', async () => {
    expect(await getSecurely(tunnelling, `https://127.0.0.1:${secure.port}/mocked`, cert)).toBe(
      '<title>secure /mocked</title>',
    );
    expect(await tunnel(tunnelling, `127.0.0.1:${await freePort()}`)).toMatchObject({
      status: 502,
      code: 'upstream_failed',
    });
    expect(await tunnel(tunnelling, '127.0.0.1')).toMatchObject({ status: 400 });
  });

  it('reads HTTPS for a client that trusts its authority, and passes WebSockets and plain tunnels on', async () => {
    const ca = (await intercepting.call('GET /ca.pem')).text;
    const site = `localhost:${secure.port}`;
    expect(await getSecurely(intercepting, `https://127.0.0.1:${secure.port}/a`, ca)).toBe(
      '<title>secure /a, read</title>',
    );
    expect(await getSecurely(intercepting, `https://${site}/mocked`, ca)).toBe(`<title>mocked for ${site}</title>`);
    expect(await getSecurely(intercepting, `https://${site}/api/a?env=staging`, ca)).toContain('other');
    await expect(secured(intercepting, 'localhost', secure.port, cert)).rejects.toThrow('certificate');

    const socket = await secured(intercepting, '127.0.0.1', secure.port, ca);
    expect(await (await connect(`ws://127.0.0.1:${secure.port}/`, { createConnection: () => socket })).next()).toBe(
      'over wss',
    );
    const { socket: bare } = await tunnel(intercepting, `127.0.0.1:${plain.port}`);
    expect(await text(bare.end('GET /mocked HTTP/1.0\r\n\r\n'))).toContain('<title>plain /mocked</title>');
    const { json } = await callerOf(intercepting.urls.admin)('GET /api/requests?order=asc');
    expect(json.data.slice(0, 2)).toMatchObject([
      { method: 'CONNECT', reason: expect.stringContaining('intercepted') },
      { path: '/a', stage: 'proxy' },
    ]);
  });

  it('keeps its authority private and lasting, checks the real certificate, and stops with tunnels open', async () => {
    const first = await start(['--intercept-host', '127.0.0.1'], { env: {} });
    const ca = readFileSync(`${first.cwd}/.mockforge/proxy-ca.pem`, 'utf8');
    expect([statSync(`${first.cwd}/.mockforge/proxy-ca.key`).mode & 0o777, ca.includes('PRIVATE')]).toEqual([
      0o600,
      false,
    ]);
    expect(JSON.parse(await getSecurely(first, `https://127.0.0.1:${secure.port}/a`, ca))).toMatchObject({
      status: 502,
      detail: expect.stringContaining('certificate'),
    });
    const open = [
      await secured(first, 'localhost', secure.port, cert),
      await secured(first, '127.0.0.1', secure.port, ca),
    ];
    for (const socket of open) socket.on('error', () => undefined);
    expect(await first.stop('SIGTERM')).toBe(0);
    expect((await (await start(['--intercept'], { cwd: first.cwd })).call('GET /ca.pem')).text).toBe(ca);
  });

  it('records each origin by itself, intercepted HTTPS too, and replays that ahead of chaos', async () => {
    const named = await upstream((_, response) =>
      response.writeHead(200, { 'X-Name': 'caf\xe9' }).end(Buffer.from('named')),
    );
    async function answersOf(proxy) {
      const ca = (await proxy.call('GET /ca.pem')).text;
      const { text: body, headers } = await proxy.call(`GET ${named.url}/same`);
      return [
        `${body} ${headers['x-name']}`,
        (await proxy.call(`GET ${plain.url}/same`)).text,
        await getSecurely(proxy, `https://127.0.0.1:${secure.port}/same`, ca),
      ];
    }
    const expected = ['named caf\xe9', '<title>plain /same, read</title>', '<title>secure /same, read</title>'];
    const recording = await start(['--intercept', '--record']);
    expect(await answersOf(recording)).toEqual(expected);
    expect(await recording.stop('SIGTERM')).toBe(0);
    const replaying = await start(['--intercept', '--replay'], {
      cwd: recording.cwd,
      env: { MOCKFORGE_FAILURE_RATE: '1' },
    });
    expect(await answersOf(replaying)).toEqual(expected);
    expect((await replaying.call(`GET ${plain.url}/other`)).status).toBe(500);
  });

  it('holds intercepted requests to the limits of any other', async () => {
    const limits = { request_timeout_ms: 1000, max_header_bytes: 1024 };
    const proxy = await start(['--intercept'], { files: { 'mockforge.yaml': { ...config, limits } } });
    const ca = (await proxy.call('GET /ca.pem')).text;
    const answerTo = async (header) => {
      const socket = await secured(proxy, '127.0.0.1', secure.port, ca);
      socket.write(`POST /mocked HTTP/1.1\r\nHost: a\r\n${header}\r\n\r\n`);
      return text(socket);
    };
    expect(await answerTo('Content-Length: 5')).toMatch(/^HTTP\/1.1 408 .*request_timeout/s);
    expect(await answerTo(`X-Long: ${'a'.repeat(2000)}`)).toMatch(/^HTTP\/1.1 431 .*headers_too_large/s);
  });

  it('resets intercepted HTTPS when its own port has TLS too', async () => {
    const routes = [{ path: '/a', fault_injection: { fault_types: { type: 'connection_error' } } }];
    const proxy = await start(['--intercept', '--tls-cert', 'cert.pem', '--tls-key', 'key.pem'], {
      files: { 'mockforge.yaml': { routes }, 'cert.pem': cert, 'key.pem': key },
    });
    const ca = (await proxy.call('GET /ca.pem', { ca: cert })).text;
    await expect(getSecurely(proxy, `https://127.0.0.1:${secure.port}/a`, ca)).rejects.toMatchObject({
      code: 'ECONNRESET',
      syscall: 'read',
    });
  });

  it('lets clients reach only outbound.allow when it is bound beyond loopback', async () => {
    const proxy = await start(['--host', '0.0.0.0'], { env: { MOCKFORGE_OUTBOUND_ALLOW: `127.0.0.1:${secure.port}` } });
    expect((await proxy.call(`GET ${plain.url}/a`)).json).toMatchObject({
      status: 403,
      detail: expect.stringContaining('outbound.allow'),
    });
    expect((await proxy.call(`GET ${plain.url}/api/a?env=staging`)).status).toBe(200);
    expect([
      (await tunnel(proxy, `127.0.0.1:${plain.port}`)).status,
      (await tunnel(proxy, `127.0.0.1:${secure.port}`)).status,
    ]).toEqual([403, 200]);
  });

  it.runIf(executablePath)('carries the HTTP and HTTPS pages of a browser', { timeout: 120_000 }, async () => {
    async function titlesThrough(proxy, trusted) {
      const args = [
        `--proxy-server=${proxy.urls.http}`,
        // Only loopback goes to the proxy, and no other name resolves, so the browser's own calls go nowhere.
        '--proxy-bypass-list=*;<-loopback>',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
        `--ignore-certificate-errors-spki-list=${spkiOf(trusted)}`,
        '--disable-background-networking',
        '--disable-component-update',
      ];
      const browser = await chromium.launchPersistentContext(folderWith(), { executablePath, args });
      try {
        const [tab, titles] = [await browser.newPage(), []];
        for (const url of [
          `${plain.url}/a`,
          `https://127.0.0.1:${secure.port}/a`,
          `https://127.0.0.1:${secure.port}/mocked`,
        ]) {
          await tab.goto(url);
          titles.push(await tab.title());
        }
        return titles;
      } finally {
        await browser.close();
      }
    }
    expect(await titlesThrough(tunnelling, cert)).toEqual(['plain /a, read', 'secure /a', 'secure /mocked']);
    await tunnelling.waitForLog(({ reason }) => reason === `tunnel to 127.0.0.1:${secure.port}`);
    const ca = (await intercepting.call('GET /ca.pem')).text;
    expect(await titlesThrough(intercepting, ca)).toEqual([
      'plain /a, read',
      'secure /a, read',
      `mocked for 127.0.0.1:${secure.port}`,
    ]);
    const targets = [tunnelling, intercepting]
      .flatMap((proxy) => proxy.logs())
      .filter(({ stage }) => stage === 'proxy');
    expect(targets.filter(({ reason }) => !/127\.0\.0\.1|localhost|CONNECT takes/.test(reason))).toEqual([]);
  });
});
