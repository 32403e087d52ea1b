// The ceiling: @grpc/grpc-js answering every call with fixed bytes, and decoding nothing.
import { Server, ServerCredentials } from '@grpc/grpc-js';

const [port, hex] = process.argv.slice(2);
const reply = Buffer.from(hex, 'hex');
const same = (bytes) => bytes;

// Channelz is off in MockForge too.
const server = new Server({ 'grpc.enable_channelz': 0 });
server.register('/bench.Pets/Stubbed', (_call, done) => done(null, reply), same, same, 'unary');
server.bindAsync(`127.0.0.1:${port}`, ServerCredentials.createInsecure(), (error) => {
  if (error) throw error;
});
