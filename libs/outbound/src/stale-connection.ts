import type { Socket } from 'node:net';
import { codeOf } from '@mockforge/core';
import { isOfUnaskedContinue } from './failure.js';

const HUNG_UP = new Set(['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE']);
const ofUsedConnections = new WeakSet<Error>();

/** Call it before `undici` gets the socket. */
export function watchForStaleness(socket: Socket): void {
  socket.on('error', (error) => socket.bytesRead > 0 && ofUsedConnections.add(error));
}

/** Whether a server hung up on a connection that had served before, as it may at the moment when that is used again. */
export function isOfStaleConnection(error: Error): boolean {
  return ofUsedConnections.has(error) && HUNG_UP.has(codeOf(error) ?? '') && !isOfUnaskedContinue(error);
}
