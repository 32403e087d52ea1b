import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { InputError, Keyring } from '@mockforge/core';
import { DataDirectory, KeyFile } from '@mockforge/storage';
import { describe, expect, it } from 'vitest';
import { useChildren } from './support/child.js';
import { unusedPath } from './support/folders.js';

const KEY = 'a key that a user wrote';
const modeOf = (file: string): number => statSync(file).mode & 0o777;
const startChild = useChildren();

function fileWith(content: string | Buffer): string {
  const file = unusedPath();
  writeFileSync(file, content);
  return file;
}

describe('DataDirectory', () => {
  it('makes itself, hidden from Git, and a private file on first use', () => {
    const directory = new DataDirectory(unusedPath());
    expect(existsSync(directory.path)).toBe(false);
    expect(directory.readOrCreate('token', () => 'first')).toBe('first');
    expect(directory.readOrCreate('token', () => 'second')).toBe('first');
    expect(modeOf(path.join(directory.path, 'token'))).toBe(0o600);
    expect(readdirSync(directory.path).sort()).toEqual(['.gitignore', 'token']);
    expect(readFileSync(path.join(directory.path, '.gitignore'), 'utf8')).toBe('*\n');
  });

  it("does not hide a folder of the user's own files from Git", () => {
    const folder = path.dirname(fileWith('source'));
    new DataDirectory(folder).readOrCreate('token', () => 'text');
    expect(readdirSync(folder).sort()).toEqual(['data', 'token']);
  });

  it('names the fix when it cannot be made', () => {
    expect(() => new DataDirectory(fileWith('')).readOrCreate('token', () => 'text')).toThrow(/token.*--data-dir/);
  });
});

it.each(['token', 'keys'])('racing processes agree on the %s', async (command) => {
  const folder = unusedPath();
  const children = [startChild(folder), startChild(folder)];
  await Promise.all(children.map((child) => child.ask('load')));
  for (let round = 0; round < 20; round++) {
    const [first, second] = await Promise.all(children.map((child) => child.ask(command, `${round}`)));
    expect(first).not.toHaveProperty('message');
    expect(first).toEqual(second);
  }
});

describe('KeyFile', () => {
  it('is made only when a key is needed', () => {
    const file = path.join(unusedPath(), 'encryption.key');
    expect(new KeyFile(file).read(false)).toEqual([]);
    expect(existsSync(path.dirname(file))).toBe(false);
    const keys = new KeyFile(file).read(true);
    expect(readFileSync(file, 'utf8')).toBe(`mockforge-keys 1\n${keys[0]}\n`);
    expect(modeOf(file)).toBe(0o600);
    expect(readdirSync(path.dirname(file))).toContain('.gitignore');
  });

  it.each([
    ['a bare key', KEY],
    ['a mark, CRLF and blank lines', `\ufeff\r\nmockforge-keys 1\r\n\r\n${KEY}\r\n\r\n`],
    ['UTF-16', Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le')],
  ])('reads %s', (_, content) => {
    expect(new KeyFile(fileWith(content)).read(true)).toEqual([KEY]);
  });

  it('keeps the old keys through rotations, which another reader sees at once', () => {
    const file = fileWith(KEY);
    const keyring = new Keyring(new KeyFile(file));
    const ciphertext = keyring.encrypt('name', 'value');
    new KeyFile(file).rotate();
    new KeyFile(file).rotate();
    expect(new KeyFile(file).read(false)).toEqual([expect.any(String), expect.any(String), KEY]);
    expect(keyring.renew('name', ciphertext)).not.toBe(ciphertext);
    expect(modeOf(file)).toBe(0o600);
  });

  it.each([
    ['missing', unusedPath],
    ['empty', () => fileWith('')],
  ])('rotates a file that is %s to one key', (_, make) => {
    const keys = new KeyFile(make());
    keys.rotate();
    expect(keys.read(false)).toHaveLength(1);
  });

  it('does not rotate during another rotation', () => {
    const file = fileWith(KEY);
    writeFileSync(`${file}.next`, '');
    expect(() => new KeyFile(file).rotate()).toThrow(/Another process/);
    rmSync(`${file}.next`);
    expect(new KeyFile(file).read(false)).toEqual([KEY]);
  });

  it.each([
    ['a newer format', `mockforge-keys 2\n${KEY}\n`, /format 2.*Upgrade/],
    ['a short key', 'short\n', /fewer than 16/],
  ])('refuses %s, untouched', (_, content, message) => {
    const file = fileWith(content);
    expect(() => new KeyFile(file).read(true)).toThrow(message);
    expect(() => new KeyFile(file).rotate()).toThrow(InputError);
    expect(readFileSync(file, 'utf8')).toBe(content);
  });

  it('explains a file that cannot be read', () => {
    const folder = unusedPath();
    mkdirSync(folder);
    expect(() => new KeyFile(folder).read(false)).toThrow(/key file.*MOCKFORGE_ENCRYPTION_KEY/);
  });
});
