import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { hasProgram } from '../support/programs.js';
import { startRedis } from '../support/redis.js';
import { afterwards, folderWith, freePort, run, serve } from '../support/server.js';
import { chainOf, link } from './support.js';

const PROTO = 'syntax = "proto3"; message Note { string text = 1; } service Notes { rpc Get(Note) returns (Note); }';
const calling = (url) => chainOf([link('ping', url, { expectedStatus: [200] })]);
const configOf = (name, more = {}) => ({
  ephemeral: true,
  tls: { cert: `${name}.crt`, key: `${name}.key` },
  routes: [{ path: '/ping', response: { body: 'pong' } }],
  ...more,
});

async function expectOwnMocksReached(server) {
  const { chains } = clientOf(server);
  const closing = chainOf(['a', 'b'].map((id) => link(id, '/ping', { request: { headers: { connection: 'close' } } })));
  expect(await chains.execute('test')).toMatchObject({ status: 'successful' });
  expect(await chains.executeDraft(closing)).toMatchObject({ status: 'successful' });
  const trial = async (json) => (await server.admin('POST /api/try', { json })).json;
  expect(await trial({ method: 'GET', path: '/ping' })).toMatchObject({ status: 200 });
  expect(await trial({ protocol: 'grpc', path: '/Notes/Get' })).toMatchObject({ status: 0 });
}

describe.runIf(hasProgram('openssl'))('under TLS', () => {
  let cwd, own, other;
  beforeAll(async () => {
    cwd = folderWith({
      'own.yaml': configOf('own', { chains: ['chain.json'] }),
      'other.yaml': configOf('other'),
      'chain.json': calling('/ping'),
      'protos/notes.proto': PROTO,
    });
    for (const [name, names] of Object.entries({ own: 'DNS:mocks.test', other: 'IP:127.0.0.1' })) {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -addext subjectAltName=${names} -keyout ${name}.key -out ${name}.crt`;
      execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' });
    }
    [own, other] = await Promise.all([
      serve(['-c', 'own.yaml', '--proto-dir', 'protos', '--grpc-port', '0'], { cwd }),
      serve(['-c', 'other.yaml', '--proto-dir', 'protos', '--grpc-port', '0'], { cwd }),
    ]);
  });

  it("a server's chains and trials reach its own mocks, whose certificate is self-signed", async () => {
    await expectOwnMocksReached(own);
  });

  it.runIf(hasProgram('redis-server'))('an admin reaches replicas that serve its certificate', async () => {
    const redis = await startRedis();
    afterwards(() => redis.stop());
    const as = (role, args, env?) => serve(['--role', role, '--redis-url', redis.url, ...args], { cwd, env });
    const tls = ['--tls-cert', 'own.crt', '--tls-key', 'own.key'];
    const [httpPort, grpcPort] = await Promise.all([freePort(), freePort()]);
    const env = {
      MOCKFORGE_MOCK_URL: `https://127.0.0.1:${httpPort}`,
      MOCKFORGE_GRPC_URL: `https://127.0.0.1:${grpcPort}`,
    };
    const [admin] = await Promise.all([
      as('admin', ['-c', 'own.yaml', '--proto-dir', 'protos'], env),
      as('http', ['--http-port', `${httpPort}`, ...tls]),
      as('grpc', ['--grpc-port', `${grpcPort}`, ...tls]),
    ]);
    await expectOwnMocksReached(admin);
  });

  it('a gRPC trial accepts any other certificate only from a trusted issuer', async () => {
    const statusWith = async (env) => {
      const args = ['-c', 'own.yaml', '--proto-dir', 'protos'];
      const { admin } = await serve([...args, '--grpc-port', '0'], {
        cwd,
        env: { MOCKFORGE_GRPC_URL: other.urls.grpc, ...env },
      });
      return (await admin('POST /api/try', { json: { protocol: 'grpc', path: '/Notes/Get' } })).json.status_name;
    };
    expect(await Promise.all([{}, { NODE_EXTRA_CA_CERTS: path.join(cwd, 'other.crt') }].map(statusWith))).toEqual([
      'UNAVAILABLE',
      'OK',
    ]);
  });

  it("the command accepts the config's certificate, and any other only from a trusted issuer", async () => {
    const against = ({ urls }, config, env = {}) =>
      run(['chain', 'run', 'chain.json', '--mock-url', urls.http, ...config], { cwd, env });
    const results = await Promise.all([
      against(own, ['-c', 'own.yaml']),
      against(other, ['-c', 'own.yaml']),
      against(other, []),
      against(other, [], { NODE_EXTRA_CA_CERTS: path.join(cwd, 'other.crt') }),
    ]);
    expect(results).toMatchObject([
      { status: 0 },
      { status: 1, stdout: expect.stringContaining('not that of tls.cert') },
      { status: 1, stdout: expect.stringContaining('NODE_EXTRA_CA_CERTS') },
      { status: 0 },
    ]);
  });
});
