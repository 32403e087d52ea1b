// The ceiling: `ws` echoing at /ws, and anywhere else sending one message a second from a timer.
import { WebSocketServer } from 'ws';

const server = new WebSocketServer({ host: '127.0.0.1', port: Number(process.argv[2]), backlog: 4096 });
server.on('connection', (socket, { url }) => {
  socket.on('error', () => undefined);
  if (url === '/ws') return void socket.on('message', (data, binary) => socket.send(data, { binary }));
  const startedAt = performance.now();
  let [tick, timer] = [0, undefined];
  const send = () => {
    socket.send(JSON.stringify({ tick, price: Math.ceil(Math.random() * 100) }));
    timer = setTimeout(send, startedAt + ++tick * 1000 - performance.now());
  };
  send();
  socket.on('close', () => clearTimeout(timer));
});
