import { chromium } from 'playwright-core';
import { expect, it } from 'vitest';
import { hasProgram } from '../support/programs.js';
import { afterwards, serve, upstream } from '../support/server.js';

const executablePath = hasProgram('chromium', 'chromium-browser', 'google-chrome');

it.runIf(executablePath)(
  'lets a page call the mocks with credentials, and keeps it from the admin API',
  { timeout: 90_000 },
  async () => {
    const config =
      "routes: [{ path: /me, method: PUT, response: { headers: { X-Custom: seen }, body: { token: '{{request.header.authorization}}' } } }]";
    const { urls, admin } = await serve([], { files: { 'mockforge.yaml': config } });
    const site = await upstream((_request, response) =>
      response.writeHead(200, { 'content-type': 'text/html' }).end('<title>App</title>'),
    );
    const browser = await chromium.launch({
      executablePath,
      args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
    });
    afterwards(() => browser.close());
    const page = await browser.newPage();
    await page.goto(site.url);

    const seen = await page.evaluate(async ({ http, admin: adminUrl }) => {
      const answer = await fetch(`${http}/me`, {
        method: 'PUT',
        credentials: 'include',
        headers: { authorization: 'Bearer t' },
      });
      const miss = await fetch(`${http}/nothing`, { credentials: 'include' });
      // A request that needs no preflight is sent even though the page cannot read the answer.
      await fetch(`${adminUrl}/api/stubs`, {
        method: 'POST',
        mode: 'no-cors',
        body: '{"path": "/planted", "response": {}}',
      }).catch(() => undefined);
      const read = await fetch(`${adminUrl}/api/requests`).then(
        () => 'read',
        () => 'blocked',
      );
      return [await answer.json(), answer.headers.get('x-custom'), miss.headers.get('x-mockforge-error'), read];
    }, urls);

    expect(seen).toEqual([{ token: 'Bearer t' }, 'seen', 'no_match', 'blocked']);
    expect((await admin('GET /api/stubs')).json.total).toBe(0);
  },
);
