import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/server.js';

const FENCE = /^```(\w*)\n(.*?)^```$/gms;

export const PAGES = ['README.md', ...readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md'),
);

const read = (page) => readFileSync(path.resolve(ROOT, page), 'utf8');

/** A page without its code blocks. */
export const proseOf = (page) => read(page).replace(FENCE, '');

/** The text of each of a page's code blocks in this language. */
export const blocksOf = (page, language) =>
  [...read(page).matchAll(FENCE)].filter(([, tag]) => tag === language).map(([, , text]) => text);

/** The anchors that GitHub gives a page's headings. */
export function anchorsOf(page) {
  const seen = new Map<string, number>();
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\d_ -]/gu, '')
      .replaceAll(' ', '-');
    const earlier = seen.get(slug) ?? 0;
    seen.set(slug, earlier + 1);
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}
