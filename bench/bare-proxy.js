// The ceiling: node:http piping every request through `undici`, with no rule and no journal.
import http from 'node:http';
import { Pool } from 'undici';

const pool = new Pool(process.argv[3]);

http
  .createServer((request, response) => {
    const { url: path, method, headers } = request;
    const body = method === 'GET' ? null : request;
    const pass = ({ statusCode, headers: answered }) => response.writeHead(statusCode, answered);
    pool.stream({ path, method, headers, body }, pass, (error) => error && response.destroy());
  })
  .listen(Number(process.argv[2]), '127.0.0.1');
