import { Socket } from 'node:net';

type Chunks = Parameters<NonNullable<Socket['_writev']>>[0];

function writeChunks(this: Socket, chunks: Chunks, done: (error?: Error | null) => void): void {
  const [first, last] = chunks;
  if (first && chunks.length === 2 && last?.chunk === '') this._write(first.chunk, first.encoding, done);
  else Socket.prototype._writev?.call(this, chunks, done);
}

/** Node.js ends each answer with an empty chunk, and so writes even a short one as a list, for which it allocates a buffer. */
export function writeAnswersSingly(socket: Socket): void {
  socket._writev = writeChunks;
}
