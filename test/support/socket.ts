import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { afterwards } from './server.js';

/** Hands out a socket's messages in turn: text as a string, binary as a Buffer. */
export function inboxOf(socket) {
  const unread = [];
  let wake = () => undefined;
  let closing;
  const closed = new Promise((resolve) =>
    socket.on('close', (code, reason) => (resolve((closing = { code, reason: reason.toString() })), wake())),
  );
  socket.on('message', (data, binary) => (unread.push(binary ? data : data.toString()), wake()));
  socket.on('error', () => undefined);
  const inbox = {
    socket,
    unread,
    closed,
    send: (...messages) => messages.forEach((message) => socket.send(message)),
    async next() {
      while (unread.length === 0) {
        if (closing) throw new Error(`Closed with ${closing.code} ${closing.reason} before a message came.`);
        await new Promise((resolve) => (wake = resolve));
      }
      return unread.shift();
    },
    async take(count) {
      const messages = [];
      while (messages.length < count) messages.push(await inbox.next());
      return messages;
    },
    ask: (message) => (socket.send(message), inbox.next()),
    close: (code?, reason?) => (socket.close(code, reason), closed),
  };
  return inbox;
}

/** An open `ws` client. A refused handshake rejects with an error that has the answer's `status`, `headers` and `text`. */
export async function connect(url, { protocols = [], ...options } = {}) {
  const socket = new WebSocket(url, protocols, options);
  const inbox = inboxOf(socket);
  afterwards(() => socket.terminate());
  const refused = once(socket, 'unexpected-response').then(async ([, answer]) => {
    const { statusCode: status, headers } = answer;
    const text = (await buffer(answer)).toString();
    throw Object.assign(new Error(`Refused with ${status}: ${text}`), { status, headers, text });
  });
  refused.catch(() => undefined);
  const upgraded = new Promise((resolve) => socket.once('upgrade', resolve));
  await Promise.race([once(socket, 'open'), refused]);
  const { headers, socket: stream } = await upgraded;
  return Object.assign(inbox, { headers, stream });
}

/** The answer to a handshake that is expected to fail. */
export const refusalOf = (url, options?) =>
  connect(url, options).then(
    () => Promise.reject(new Error('The handshake was accepted.')),
    (error) => (error.status ? error : Promise.reject(error)),
  );
