// Runs the manual's lines that start a server, in each page's order, on free ports and with loopback for example.com.
import { expect, it } from 'vitest';
import { hasRedis, startRedis } from '../support/redis.js';
import { afterwards, answering, callerOf, launch, run, upstream } from '../support/server.js';
import { blocksOf, PAGES } from './markdown.js';
import { project, specWith } from './project.js';

/** Both the reader's own document, and whatever example.com answers. */
const SPEC = specWith({ '/orders': { get: { responses: answering({ example: [] }) } } });

/** A plugin has to be compiled first, which the tests of the samples do. */
const linesOf = (page) =>
  blocksOf(page, 'sh')
    .flatMap((text) => text.split('\n'))
    .filter((line) => /^mockforge (serve|proxy|recorder) /.test(line) && !line.includes('--plugin'));

const needsRedis = (page) => linesOf(page).some((line) => line.includes('redis://'));
const pages = PAGES.filter((page) => linesOf(page).length > 0 && (hasRedis || !needsRedis(page)));

it.each(pages)('starts the servers of %s', async (page) => {
  const { url } = await upstream((_, response) =>
    response.setHeader('content-type', 'application/json').end(JSON.stringify(SPEC)),
  );
  const redis = needsRedis(page) ? await startRedis() : undefined;
  afterwards(() => redis?.stop());
  const cwd = project({ 'orders.yaml': SPEC, 'mockforge.yaml': {} });

  for (const line of linesOf(page)) {
    const [, command, ...args] = line
      .replace(/ +#.*/, '')
      .replace(/https:\/\/(api\.)?example\.com/, url)
      .replace('wss://example.com', url.replace('http', 'ws'))
      .replace(/redis:\/\/\S+/, redis?.url)
      .replace(/(-port) \d+/g, '$1 0')
      .split(' ');
    if (command === 'recorder') {
      expect(await run([command, ...args], { cwd }), line).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(/users|routes/),
      });
      continue;
    }
    const asked = {
      '--http-port': command === 'serve',
      '--admin-port': true,
      '--ws-port': /--ws-/.test(line),
      '--grpc-port': /--proto/.test(line),
      '--port': command === 'proxy',
    };
    const ports = Object.keys(asked).flatMap((flag) => (asked[flag] ? [flag, '0'] : []));
    const server = launch([command, ...args, ...ports], { cwd });
    const { urls } = await server.waitForLog(({ event }) => event === 'ready');
    expect((await callerOf(urls.admin)('GET /health/ready')).status, line).toBe(200);
    if (/--record|--replay|fixtures/.test(line))
      expect((await callerOf(urls.http)('GET /users/1')).json, line).toEqual(SPEC);
    expect(
      server.logs().filter(({ level }) => level !== 'info'),
      line,
    ).toEqual([]);
    // The roles need one another.
    if (!redis) expect(await server.stop('SIGTERM'), line).toBe(0);
  }
});
