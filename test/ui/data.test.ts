import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { serve, serveSpec } from '../support/server.js';
import { connect } from '../support/socket.js';
import { crud, integer, object, string } from '../vbr/documents.js';
import { realServer } from '../ws/support.js';
import { button, editor, field, link, region, table } from './locators.js';
import { confirm, eventually, expectAccessible, noticed, shows, write } from './steps.js';
import { demoWorkspaces, hasBrowser, openUi } from './support.js';

describe.runIf(hasBrowser)('the data page', () => {
  const newWorkspace = demoWorkspaces();

  it('edits rows, follows their relationships, and goes back to a snapshot', async () => {
    const { mock, open } = await newWorkspace();
    const page = await open('data?tab=snapshots');
    await field(page, 'Name').fill('seeded');
    await button(page, 'Take a snapshot').click();
    await shows(table(page, 'Snapshots'), /seeded .* 5/);

    await link(page, 'Relationships').click();
    await page.getByRole('img', { name: 'shelves to copies shelf_id' }).waitFor();
    await expectAccessible(page);
    await link(page, 'shelves 2 rows').click();
    await link(page, 'Edit 1').click();
    await shows(region(page, 'copies'), 'Middlemarch');
    await write(editor(page, 'Row'), 'label: <b>Novels</b>');
    await button(page, 'Save').click();
    await shows(table(page, 'Rows of shelves'), '<b>Novels</b>');
    expect((await mock('GET /shelves/1')).json.label).toBe('<b>Novels</b>');
    await expectAccessible(page);
    await confirm(page, 'Delete');
    await noticed(page, 'copies');

    await button(page, 'New row').click();
    await write(editor(page, 'Row'), 'label: Plays');
    await button(page, 'Create').click();
    await shows(table(page, 'Rows of shelves'), '3 Plays');
    await field(page, 'Field').selectOption('label');
    await field(page, 'Equals').fill('Poetry');
    await eventually(() => table(page, 'Rows of shelves').locator('tbody tr').count()).toBe(1);

    await link(page, 'Snapshots').click();
    await confirm(page, 'Restore seeded', 'Restore');
    await noticed(page, 'Restored 5 rows.');
    expect((await mock('GET /shelves/1')).json.label).toBe('Fiction');
  });

  it('saves only the fields that were edited, when another client has changed the row meanwhile', async () => {
    const server = await serveSpec(crud('/teams', object({ id: integer, name: string, town: string })), {
      args: ['--vbr-enabled'],
    });
    const { vbr } = clientOf(server);
    await vbr.create('teams', { name: 'Reds', town: 'Leeds' });
    const page = await openUi(server, 'data?table=teams&row=1');
    await write(editor(page, 'Row'), 'id: 1\nname: Blues\ntown: Leeds');
    await vbr.update('teams', 1, { town: 'York' });
    await page.reload();
    await button(page, 'Save').click();
    await noticed(page, 'Saved.');
    expect(await vbr.get('teams', 1)).toMatchObject({ name: 'Blues', town: 'York' });
  });

  it('links and unlinks two rows, from either side', async () => {
    const done = { responses: { 204: { description: 'Done' } } };
    const named = object({ id: integer, name: string });
    const paths = {
      ...crud('/teams', named),
      ...crud('/players', named),
      '/teams/{id}/players/{player}': { put: done },
    };
    const server = await serveSpec(paths, { args: ['--vbr-enabled'] });
    const client = clientOf(server);
    await client.vbr.create('teams', { name: 'Reds' });
    await client.vbr.create('players', { name: 'Ada' });
    const page = await openUi(server, 'data?table=teams&row=1');
    const players = region(page, 'players');
    await field(players, 'Key in players').fill('7');
    await button(players, 'Link').click();
    await shows(players.getByRole('alert'), 'No row of players');
    await field(players, 'Key in players').fill('1');
    await button(players, 'Link').click();
    await shows(players, '1 row', 'Ada');
    await eventually(() => field(players, 'Key in players').inputValue()).toBe('');
    await players.getByRole('link').click();
    await button(region(page, 'teams'), 'Unlink 1').click();
    await shows(region(page, 'teams'), '0 rows');
    expect((await client.vbr.related('teams', 1, 'players')).total).toBe(0);
  });

  it('shows, downloads and deletes a WebSocket conversation', async () => {
    const real = await realServer(async (peer) => peer.send(`<b>${await peer.next()}</b>`));
    const server = await serve(['--ws-port', '0', '--ws-upstream-url', real.url, '--ws-record-file', 'talk.jsonl']);
    const { ws } = clientOf(server);
    const socket = await connect(`${server.urls.ws}/ws`);
    await socket.ask('hello');
    await socket.close();
    const page = await openUi(server, 'data?tab=recordings');
    await link(table(page, 'WebSocket recordings'), '/ws').click();
    await shows(page.getByRole('main'), '<b>hello</b>');
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()]);
    const [{ id }] = (await ws.listRecordings()).data;
    expect(readFileSync(await download.path(), 'utf8')).toBe(await ws.getRecording(id));
    await confirm(page, 'Delete');
    await shows(page.getByRole('main'), 'None yet');
    expect((await ws.listRecordings()).total).toBe(0);
  });

  it('shows, converts and deletes a recording', async () => {
    const { client, mock, open } = await newWorkspace();
    await client.recorder.setSwitches({ enabled: true });
    await mock('GET /hello/Ada');
    const page = await open('data?tab=recordings');
    await link(page, 'GET /hello/Ada').click();
    await shows(region(page, 'Response'), 'Hello, Ada!');
    await button(page, 'Convert').click();
    await shows(page.getByRole('dialog'), 'path: /hello/Ada');
    await expectAccessible(page);
    await page.keyboard.press('Escape');
    await confirm(page, 'Delete');
    await shows(page.getByRole('main'), 'Nothing is recorded yet');
    expect((await client.recorder.listRecordings()).total).toBe(0);
  });
});
