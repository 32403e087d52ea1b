import { once } from 'node:events';
import { existsSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import Bull from 'bull';
import { beforeAll, describe, expect, it } from 'vitest';
import { clientOf, embedded, split } from '../support/deployment.js';
import { hasRedis } from '../support/redis.js';
import { afterwards, freePort } from '../support/server.js';
import { realServer, urlsOf } from './support.js';

const inMemory = (options) => embedded({ ...options, args: ['--ephemeral'] });

describe.each([['in memory', inMemory], ...(hasRedis ? [['split', split]] : [])])(
  'recording and replay, %s',
  (title, start) => {
    let real, deployment, client;
    beforeAll(async () => {
      real = await realServer();
      const rules = [
        ...['/manual*', '/echo', '/real/*', '/binary'].map((pattern) => ({ pattern, upstream_url: real.url })),
        { pattern: '/dead', upstream_url: `http://127.0.0.1:${await freePort()}` },
      ];
      const filters = { max_status_code: 503, exclude_paths: ['/real/private/*'] };
      const recorder = { enabled: true, replay: true, max_body_bytes: 1000, max_recordings: 5, filters };
      const faulty = (type) => ({
        path: `/${type}`,
        response: { body: 'whole' },
        fault_injection: { fault_types: [{ type }] },
      });
      const routes = [
        { path: '/uuid', response: { body: '{{uuid}}' } },
        { path: '/filtered', response: { status: 504 } },
        ...['http_error', 'payload_corruption'].map(faulty),
      ];
      deployment = await start({ files: { 'mockforge.yaml': { core: { recorder }, proxy: { rules }, routes } } });
      client = deployment.client;
    });

    /** A new workspace. Its calls go to the replicas in turn. */
    async function fresh(change?) {
      const own = await client.createWorkspace(change);
      let turn = 0;
      const mock = (line, options?) =>
        deployment.replicas[turn++ % 2].mock(line, { workspace: own.workspace, ...options });
      return { own, mock };
    }

    it('records what a mock answers, and does not record it again when it is replayed', async () => {
      const { own, mock } = await fresh();
      const { text } = await mock('GET /uuid');
      const [{ id }] = (await own.recorder.listRecordings()).data;
      expect([(await mock('GET /uuid')).text, (await mock('GET /uuid')).text, await urlsOf(own)]).toEqual([
        text,
        text,
        ['/uuid'],
      ]);
      expect(await own.recorder.getRecording(id)).toMatchObject({
        stage: 'stub',
        response: { status: 200, body: text },
      });
      expect(await own.recorder.convertRecording(id, { format: 'yaml' })).toMatchObject({
        format: 'yaml',
        content: expect.stringContaining(text),
      });
      await own.recorder.deleteRecording(id);
      expect((await mock('GET /uuid')).text).not.toBe(text);
      await expect(own.recorder.convertRecording(id)).rejects.toMatchObject({ problem: { code: 'not_found' } });
    });

    it('records no refusal, no injected fault, and nothing that is filtered out', async () => {
      const { own, mock } = await fresh();
      const statuses = [];
      for (const url of [
        '/missing',
        '/dead',
        '/http_error',
        '/payload_corruption',
        '/filtered',
        '/real/private/1',
        '/health',
      ])
        statuses.push((await mock(`GET ${url}`)).status);
      expect([statuses, await urlsOf(own)]).toEqual([[404, 502, 500, 200, 504, 200, 200], []]);
    });

    it('passes on an answer that is too large or breaks off, and warns that it is not recorded', async () => {
      const { own, mock } = await fresh();
      const [replica] = deployment.replicas;
      expect((await mock('GET /binary')).bytes).toHaveLength(700_000);
      for (const [url, finish] of [
        ['/manual-long', (response) => response.end('x'.repeat(1000))],
        ['/manual-broken', (response) => response.destroy()],
        ['/manual-whole', (response) => response.end('end')],
      ]) {
        const heard = once(http.get(own.url + url, { agent: false }), 'response');
        const response = await real.next();
        response.write('start');
        const [answer] = await heard;
        finish(response);
        await new Promise((resolve) => answer.on('error', resolve).on('end', resolve).resume());
      }
      expect([await urlsOf(own), (await mock('GET /manual-whole')).text]).toEqual([['/manual-whole'], 'startend']);
      for (const warning of [
        /binary is not.*over 1000 bytes/,
        /long is not.*over 1000 bytes/,
        /broken is not.*broke off/,
      ])
        await replica.waitForLog(({ msg }) => warning.test(msg));
    });

    it('replays equal requests in recorded order, for each workspace by itself, and again after a reset', async () => {
      // All three arrive before the first is answered, as a recording would otherwise answer the others.
      const calls = [];
      for (const at of [0, 1, 0]) calls.push([deployment.replicas[at].mock('GET /manual-job'), await real.next()]);
      for (const at of [2, 1, 0]) await (calls[at][1].end(`step ${at}`), calls[at][0]);
      expect(await urlsOf(client, { path: '/manual-job' })).toHaveLength(3);
      const [one, other] = [await fresh(), await fresh()];
      const steps = [];
      for (const { mock } of [one, one, other, one, one]) steps.push((await mock('GET /manual-job')).text);
      await one.own.reset();
      for (const { mock } of [one, other]) steps.push((await mock('GET /manual-job')).text);
      expect(steps).toEqual([0, 1, 0, 2, 2, 0, 1].map((step) => `step ${step}`));
    });

    it("puts a workspace's own recordings over those of default, and deletes them with it", async () => {
      const { own, mock } = await fresh();
      const ownText = (await mock('GET /real/layers')).text;
      await urlsOf(own);
      const sharedText = (await deployment.replicas[0].mock('GET /real/layers')).text;
      await urlsOf(client);
      expect([(await mock('GET /real/layers')).text, ownText === sharedText]).toEqual([ownText, false]);
      await mock('GET /real/late');
      await own.deleteWorkspace();
      await client.createWorkspace({ name: own.workspace });
      expect([(await mock('GET /real/layers')).text, await urlsOf(own)]).toEqual([sharedText, []]);
    });

    it("masks a workspace's secrets, in a compressed answer too, and still finds the recording", async () => {
      const { own, mock } = await fresh({ secrets: { one: 's3cr3t value' } });
      const call = () => mock('POST /echo', { json: { note: 's3cr3t value' }, headers: { 'x-note': 's3cr3t value' } });
      expect(gunzipSync((await call()).bytes).toString()).toContain('s3cr3t');
      const { text } = await mock('GET /real/s3cr3t%20value?a=s3cr3t+value');
      const { data } = await own.recorder.listRecordings();
      expect(data[0].url).toBe('/real/[secret]?a=[secret]');
      expect((await own.recorder.getRecording(data[1].id)).request).toMatchObject({
        headers: { 'x-note': '[secret]' },
        body: '{"note":"[secret]"}',
      });
      expect(gunzipSync((await call()).bytes).toString()).toBe('{"note":"[secret]"}');
      expect((await mock('GET /real/s3cr3t%20value?a=s3cr3t%20value')).text).toBe(text);
    });

    it('keeps the newest recordings under the cap, and replays no others', async () => {
      const { own, mock } = await fresh();
      const { text } = await mock('GET /real/0');
      await urlsOf(own);
      const urls = [1, 2, 3, 4, 5].map((at) => `/real/${at}`);
      for (const url of urls) await mock(`GET ${url}`);
      expect(await urlsOf(own)).toEqual(urls);
      expect(await own.recorder.convertRecordings({ path: '/real/2', status: 200 })).toMatchObject({ routes: 1 });
      expect((await mock('GET /real/0')).text).not.toBe(text);
      await own.recorder.deleteRecordings();
      expect(await urlsOf(own)).toEqual([]);
    });

    it('refuses a format that it does not know', async () => {
      const { status, json } = await deployment.admin.admin('POST /api/recorder/convert', { json: { format: 'xml' } });
      expect([status, json.detail]).toEqual([400, expect.stringContaining('one of yaml, json')]);
    });

    if (title === 'in memory')
      it('writes nothing to disk', () => {
        expect(existsSync(path.join(deployment.cwd, '.mockforge'))).toBe(false);
      });

    if (title !== 'split') return;

    it('leaves a batch of a newer format in the queue, and says why', async () => {
      const queue = new Bull('recordings', deployment.redis.url, { prefix: 'mockforge:bull' });
      afterwards(() => queue.close());
      const job = await queue.add({ format: 2 }, { jobId: 'newer.1', attempts: 1000, removeOnComplete: true });
      await expect(urlsOf(client)).rejects.toThrow(/format 2.*Upgrade the admin role/);
      expect((await queue.getJob(job.id)).data).toEqual({ format: 2 });
      await job.update({ format: 1, id: 'newer', bytes: 1, entries: [] });
      await expect.poll(() => queue.getJob(job.id), { timeout: 10_000 }).toBeNull();
    });

    it('keeps replaying with the admin dead, on a new replica too, and without Redis where no turn is counted', async () => {
      const { own, mock } = await fresh();
      const { text } = await mock('GET /real/kept');
      await urlsOf(own);
      await deployment.admin.stop();
      const late = await deployment.startReplica();
      const answers = [await mock('GET /real/kept'), await late.mock('GET /real/kept', { workspace: own.workspace })];
      expect(answers.map((answer) => answer.text)).toEqual([text, text]);
      expect(await urlsOf(clientOf(await deployment.startAdmin()).in(own.workspace))).toEqual(['/real/kept']);
      await deployment.redis.kill();
      expect([(await mock('GET /real/kept')).text, (await mock('GET /manual-job')).status]).toEqual([text, 503]);
    });
  },
);
