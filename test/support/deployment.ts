import { MockForgeClient } from '@mockforge/client';
import { startRedis } from './redis.js';
import { afterwards, folderWith, serve } from './server.js';

export const clientOf = ({ urls }, mockUrl = urls.http) => new MockForgeClient({ adminUrl: urls.admin, mockUrl });

/** One admin and two HTTP replicas as processes of their own, on a Redis of their own. They share a folder, for the key. */
export async function split({ files = {}, env = {}, args = [], redisOptions = {} } = {}) {
  const redis = await startRedis(redisOptions);
  afterwards(() => redis.stop());
  const cwd = folderWith(files);
  const startAdmin = () => serve(['--role', 'admin', '--redis-url', redis.url, ...args], { cwd, env });
  const startReplica = (replicaEnv = {}) =>
    serve(['--role', 'http', '--redis-url', redis.url], { cwd, env: replicaEnv });
  const [admin, ...replicas] = await Promise.all([startAdmin(), startReplica(), startReplica()]);
  return { redis, cwd, admin, replicas, startAdmin, startReplica, client: clientOf(admin, replicas[0].urls.http) };
}

/** The same shape from one process, so that a suite can run against both topologies. */
export async function embedded({ files = {}, env = {}, args = [] } = {}) {
  const server = await serve(args, { files, env });
  return { cwd: server.cwd, admin: server, replicas: [server, server], client: clientOf(server) };
}
