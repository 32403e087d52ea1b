// What the mock needs of grpc-js beyond its public API. The tests of calls fail when an upgrade changes it.
import type { Http2Stream } from 'node:http2';
import type { Server, ServerInterceptingCallInterface } from '@grpc/grpc-js';

type Call = ServerInterceptingCallInterface;

const streamOf = (call: Call): Http2Stream => (call as unknown as { stream: Http2Stream }).stream;
const same = (bytes: Buffer): Buffer => bytes;

/** grpc-js knows only methods that were registered, whereas ours differ by workspace and an unknown one is journalled. */
export function acceptEveryMethod(server: Server): void {
  // A CONNECT request has no path.
  const get = (path = '/'): object => ({ path, type: 'unary', serialize: same, deserialize: same });
  Object.assign((server as unknown as { handlers: Map<string, object> }).handlers, { get });
}

/**
 * grpc-js ends a call by itself at its deadline, or for a message that it cannot read, and tells its handler only that
 * it is over. `replace` hears of that status, and may reword it. Gives what sends a status without passing there.
 */
export function interceptOwnStatus(
  call: Call,
  replace: (status: Parameters<Call['sendStatus']>[0]) => Parameters<Call['sendStatus']>[0],
): Call['sendStatus'] {
  const send = call.sendStatus.bind(call);
  // V8 makes a function that is assigned straight to a property in the old generation, which would keep every call
  // alive until a full collection.
  const intercepted: Call['sendStatus'] = (status) => send(replace(status));
  call.sendStatus = intercepted;
  return send;
}

/** grpc-js cuts a time-out to 32 bits, so one of 25 days or more may come out negative and end the call at once. */
export function dropOverflowedDeadline(call: Call): void {
  const { deadlineTimer: timer } = call as unknown as { deadlineTimer: NodeJS.Timeout | null };
  if (timer && Number(call.getDeadline()) < Date.now() - 1000) clearTimeout(timer);
}

/** Node.js reports a stream that was reset as ended, which grpc-js takes for the end of the client's messages. */
export function wasReset(call: Call): boolean {
  const stream = streamOf(call);
  return stream.closed || stream.destroyed;
}

function dropListeners(this: Http2Stream): void {
  this.removeAllListeners('data').removeAllListeners('end');
}

/** A busy session keeps its closed streams alive until a full collection, and through their listeners the whole call. */
export function releaseOnClose(call: Call): void {
  streamOf(call).on('close', dropListeners);
}
