import { Body, decodeRequest, Exchange, type RecordingBatch, Report } from '@mockforge/core';
import { AllowList, OutboundClient } from '@mockforge/outbound';
import { catalogPartsOf, Project } from '@mockforge/platform';
import { Backlog } from '@mockforge/recorder';
import { MemoryLiveState } from '@mockforge/storage';
import { expect, it } from 'vitest';
import { afterwards, upstream } from '../support/server.js';

it("matches on the origin that a forward proxy's client asked for", async () => {
  const origins = await Promise.all(
    ['a', 'b'].map(
      async (text) => (await upstream((_, response) => response.writeHead(204, { 'X-From': text }).end())).url,
    ),
  );
  const entries: RecordingBatch['entries'][number][] = [];
  const backlog = new Backlog({
    deliver: async (batch) => void entries.push(...batch.entries),
    warn: console.warn,
    onBug: console.error,
  });
  const outbound = new OutboundClient({ timeoutMs: () => 10_000, allowList: () => new AllowList([]) });
  afterwards(() => outbound.close());
  const project = await Project.load({ file: false, env: { MOCKFORGE_RECORD: 'true', MOCKFORGE_REPLAY: 'true' } });
  const catalog = project.compile(catalogPartsOf(project.config, new MemoryLiveState(), outbound, backlog));
  async function ask(origin: string | undefined) {
    const client = { gone: new AbortController().signal, destination: origin && { origin, trusted: true } };
    const exchange = new Exchange(
      decodeRequest('http', 'GET', '/same', [], Body.EMPTY),
      catalog.workspace('default'),
      client,
    );
    const { headers } = await catalog.pipeline.handle(exchange);
    return `${exchange.stage} ${headers[1]}`;
  }
  async function store() {
    await backlog.flush();
    const puts = entries.map(({ recording: value }) => ({
      put: { workspace: 'default', kind: 'recording', key: value.id, sequence: 1, value },
    }));
    catalog.prepare(puts, new Report())();
  }

  const answers = [];
  for (const origin of [...origins, ...origins]) {
    answers.push(await ask(origin));
    await store();
  }
  expect(answers).toEqual(['proxy a', 'proxy b', 'replay a', 'replay b']);
  await expect(ask(undefined)).rejects.toMatchObject({ code: 'no_match' });
});
