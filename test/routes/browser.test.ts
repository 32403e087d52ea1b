import { expect, it } from 'vitest';
import { executablePath, openPage } from '../support/browser.js';
import { serve } from '../support/server.js';

it.runIf(executablePath)(
  'lets a page call the mocks with credentials, and keeps it from the admin API',
  { timeout: 90_000 },
  async () => {
    const config =
      "routes: [{ path: /me, method: PUT, response: { headers: { X-Custom: seen }, body: { token: '{{request.header.authorization}}' } } }]";
    const { urls, admin } = await serve([], { files: { 'mockforge.yaml': config } });
    const page = await openPage();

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
