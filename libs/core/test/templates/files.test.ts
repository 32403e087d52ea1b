import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { type FileOrigin, TEMPLATE_LIMITS } from '@mockforge/core';
import { afterAll, describe, expect, it } from 'vitest';
import { scopeWith, siteWith, strict } from './fixture.js';

const directory = realpathSync(mkdtempSync(path.join(tmpdir(), 'templates-')));
const at = (name: string): string => path.join(directory, name);
for (const folder of ['public', 'public-not']) mkdirSync(at(folder));
writeFileSync(at('public/a.txt'), 'open {{uuid}}');
writeFileSync(at('public-not/b.txt'), 'closed');
writeFileSync(at('large.txt'), '');
truncateSync(at('large.txt'), TEMPLATE_LIMITS.fileBytes + 1);
symlinkSync(at('public-not/b.txt'), at('public/link.txt'));
afterAll(() => rmSync(directory, { recursive: true }));

const ESCAPES = ['../public-not/b.txt', 'link.txt', '../large.txt', 'a.txt\0'];
const forbidden = expect.objectContaining({ code: 'forbidden' });

describe('fs.readFile', () => {
  const read = (source: string, x?: string, files: FileOrigin = { directory }): string =>
    strict.text(source, siteWith({ files }), 'none').render(scopeWith(x));
  const COMPUTED = [
    "{{fs.readFile('public/' + x)}}",
    "{{fs.readFile (concat 'public/' x)}}",
    '{{fs.readFile "public/{{x}}"}}',
  ];

  it.each(['{{fs.readFile "public/a.txt"}}', "{{fs.readFile('public/a.txt')}}", ...COMPUTED])(
    'inserts a file without expanding it: %s',
    (source) => {
      expect(read(source, 'a.txt')).toBe('open {{uuid}}');
    },
  );

  it('inserts a note for a missing file and for an empty path', () => {
    expect(read("{{fs.readFile 'none.txt'}}")).toBe('<fs.readFile error: No such file or directory (os error 2)>');
    expect(read("{{fs.readFile ''}}")).toBe('<fs.readFile: empty path>');
    expect(read('{{fs.readFile x}}', '', { root: directory })).toBe('<fs.readFile: empty path>');
  });

  it.each(COMPUTED.flatMap((source) => ESCAPES.map((x) => [source, x])))('confines %s against %j', (source, x) => {
    expect(() => read(source, x)).toThrow(forbidden);
  });

  it('reads only under files.root for a path with no literal start or no local origin', () => {
    expect(() => read('{{fs.readFile x}}')).toThrow('files.root');
    expect(() => read("{{fs.readFile 'a.txt'}}", '', {})).toThrow('files.root');
    expect(read('{{fs.readFile x}}', 'a.txt', { root: at('public') })).toBe('open {{uuid}}');
    expect(() => read("{{fs.readFile '../public-not/b.txt'}}", '', { root: at('public') })).toThrow(forbidden);
  });

  it('refuses a folder and a file beyond the limit', () => {
    expect(() => read("{{fs.readFile 'public'}}")).toThrow('only regular files');
    expect(() => read("{{fs.readFile 'large.txt'}}")).toThrow('at most');
  });
});

describe('a path template', () => {
  const resolve = (source: string, x?: string): string =>
    strict.path(source, siteWith({ files: { directory } })).render(scopeWith(x));

  it('is trusted when it holds no tag', () => {
    expect(resolve('public/../public-not/b.txt')).toBe(at('public-not/b.txt'));
  });

  it('resolves inside the folder before its first tag', () => {
    expect(resolve('public/{{x}}', 'a.txt')).toBe(at('public/a.txt'));
  });

  it.each(ESCAPES)('refuses %j', (x) => {
    expect(() => resolve('public/{{x}}', x)).toThrow(forbidden);
  });

  it('needs files.root when it starts with a tag', () => {
    expect(() => resolve('{{x}}')).toThrow(/mock\.yaml:root.*files\.root/);
  });
});
