import type { ServerResponse } from 'node:http';

/** Calls `listener` once, when the answer has been sent or its connection has ended. */
export function whenClosed(reply: ServerResponse, listener: () => void): void {
  if (reply.socket) return void reply.on('close', listener);
  // Node.js tells nothing of the connection's end to an answer that waits behind others in a pipeline.
  const { socket } = reply.req;
  if (socket.destroyed) return listener();
  let open = true;
  const close = (): void => {
    socket.off('close', close);
    if (open) listener();
    open = false;
  };
  socket.setMaxListeners(0).once('close', close);
  reply.once('close', close);
}
