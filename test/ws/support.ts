import { once } from 'node:events';
import { MockForgeClient } from '@mockforge/client';
import { expect } from 'vitest';
import { WebSocketServer } from 'ws';
import { afterwards, serve } from '../support/server.js';
import { connect, inboxOf } from '../support/socket.js';

export const jsonl = (...lines) =>
  lines.map((line) => (typeof line === 'string' ? line : JSON.stringify(line))).join('\n');

/** A server with its WebSocket port open, and this `websocket` section. */
export async function serveWs(websocket = {}, { config = {}, files = {}, args = [], env = {} } = {}) {
  const all = { 'mockforge.yaml': { websocket, ...config }, ...files };
  const server = await serve(['--ws-port', '0', ...args], { files: all, env });
  const client = new MockForgeClient({ adminUrl: server.urls.admin, wsUrl: server.urls.ws });
  return Object.assign(server, {
    client,
    connect: (path, options?) => connect(server.urls.ws + path, options),
    /** A new workspace that has this endpoint at /it, and one connection to it. */
    async open(endpoint, options?) {
      const workspace = await client.createWorkspace();
      await workspace.ws.createEndpoint({ path: '/it', ...endpoint });
      return Object.assign(await connect(`${workspace.ws.url}/it`, options), { workspace });
    },
  });
}

/** The journal of a workspace, oldest first, once it has `count` entries: `METHOD status stage reason`, and any body. */
export async function journalOf(workspace, count) {
  await expect.poll(async () => (await workspace.listRequests()).total, { timeout: 10_000 }).toBe(count);
  const { data } = await workspace.listRequests({ order: 'asc' });
  return data.map(({ method, status, stage, reason, request, response, ws }) =>
    [method, status, stage, method !== 'CONNECT' && reason, request.body ?? response.body, ws?.error && '(error)']
      .filter(Boolean)
      .join(' '),
  );
}

/** A real WebSocket server on loopback. `next` gives its connections in turn. */
export async function realServer(onConnection = () => undefined, options = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  await once(server, 'listening');
  const peers = [];
  server.on('connection', (socket, request) => {
    const peer = Object.assign(inboxOf(socket), { request });
    peers.push(peer);
    onConnection(peer);
  });
  const stop = () => (
    server.clients.forEach((socket) => socket.terminate()),
    new Promise((resolve) => server.close(resolve))
  );
  afterwards(stop);
  const next = async () => (peers.length === 0 && (await once(server, 'connection')), peers.shift());
  return { server, url: `ws://127.0.0.1:${server.address().port}`, next, stop };
}
