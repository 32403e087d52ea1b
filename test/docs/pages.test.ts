import { existsSync } from 'node:fs';
import path from 'node:path';
import { REFUSALS } from '@mockforge/core';
import { expect, it } from 'vitest';
import { ROOT } from '../support/server.js';
import { anchorsOf, PAGES, proseOf } from './markdown.js';

function relativeLinksOf(page) {
  const text = proseOf(page).replace(/`[^`\n]*`/g, '');
  return [...text.matchAll(/\]\(([^)\s]+)\)/g)].map(([, link]) => link).filter((link) => !URL.canParse(link));
}

function resolves(page, link) {
  const [file, anchor] = link.split('#');
  const target = file === '' ? path.join(ROOT, page) : path.join(ROOT, path.dirname(page), file);
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

it('has no relative link or anchor that leads nowhere', () => {
  const links = PAGES.flatMap((page) => relativeLinksOf(page).map((link) => [page, link]));
  expect(links).toContainEqual(['README.md', 'docs/errors.md']);
  expect(links.filter(([page, link]) => !resolves(page, link))).toEqual([]);
});

it('lists exactly the refusals, each with its status', () => {
  const rows = [...proseOf('docs/errors.md').matchAll(/^\| `(\w+)` +\| (\d+) /gm)];
  expect(rows.map(([, code, status]) => `${code} ${status}`).sort()).toEqual(
    Object.entries(REFUSALS)
      .map(([code, { status }]) => `${code} ${status}`)
      .sort(),
  );
});
