// The load for bench/ws.js, as a process of its own. It counts bytes and parses no frame, to stay lighter than a server.
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout } from 'node:timers/promises';

const { port, task, connections, seconds, inFlight } = JSON.parse(process.argv[2]);
const PAYLOAD = Buffer.from('{"type":"trade","symbol":"BOOK","price":101.25,"size":300,"n":1}');
/** A text frame under a mask of zeros. Its echo has no mask. */
const FRAME = Buffer.concat([Buffer.from([0x81, 0x80 | PAYLOAD.length, 0, 0, 0, 0]), PAYLOAD]);
const ECHO_BYTES = FRAME.length - 4;
const readBuffer = Buffer.alloc(64 * 1024);

/** Resolves at the 101. `onData` hears the size of each later read. */
async function open(path, onData) {
  let accept;
  const accepted = new Promise((resolve) => (accept = resolve));
  const onRead = (size) => {
    if (!accept) return void onData(size, socket, askedAt);
    if (readBuffer.toString('latin1', 9, 12) !== '101') throw new Error(readBuffer.toString('latin1', 0, size));
    accept = void accept(socket);
  };
  const socket = net.connect({
    port,
    host: '127.0.0.1',
    noDelay: true,
    onread: { buffer: readBuffer, callback: onRead },
  });
  socket.on('close', () => {
    throw new Error('The server closed a connection.');
  });
  await once(socket, 'connect');
  const askedAt = performance.now();
  const key = Buffer.alloc(16).toString('base64');
  socket.write(
    `GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${key}\r\n\r\n`,
  );
  return accepted;
}

async function echo() {
  const frames = Buffer.concat(Array(inFlight).fill(FRAME));
  let echoes = 0;
  for (let index = 0; index < connections; index++) {
    let bytes = 0;
    const socket = await open('/ws', (size, own) => {
      const whole = Math.floor((bytes += size) / ECHO_BYTES);
      bytes -= whole * ECHO_BYTES;
      echoes += whole;
      if (whole > 0) own.write(frames.subarray(0, whole * FRAME.length));
    });
    socket.write(frames);
  }
  const [before, startedAt] = [echoes, performance.now()];
  await setTimeout(seconds * 1000);
  return { perSecond: ((echoes - before) * 1000) / (performance.now() - startedAt) };
}

/** A message is due whole seconds after its handshake was sent, so its lateness includes the time of that handshake. */
async function ticks() {
  const lateMs = [];
  const startedAt = performance.now();
  for (let index = 0; index < connections; index++) {
    await open('/ticks', (size, _socket, askedAt) => {
      const tick = Number(/"tick":(\d+)/.exec(readBuffer.toString('latin1', 0, size))[1]);
      if (tick > 0) lateMs.push(performance.now() - askedAt - tick * 1000);
    });
    // They are spread over one second, as far as the server keeps up.
    const aheadMs = startedAt + (index * 1000) / connections - performance.now();
    if (aheadMs > 1) await setTimeout(aheadMs);
  }
  await setTimeout(seconds * 1000);
  lateMs.sort((a, b) => a - b);
  const at = (share) => lateMs[Math.floor((lateMs.length - 1) * share)];
  return { messages: lateMs.length, medianMs: at(0.5), p99Ms: at(0.99), maxMs: at(1) };
}

console.log(JSON.stringify(await { echo, ticks }[task]()));
process.exit(0);
