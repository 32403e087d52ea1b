import { Body, Keyring, MockRequest, Secrets, toJournalEntry } from '@mockforge/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const keyring = new Keyring({ description: 'the test', read: () => ['a key of sufficient length'] });

it('gives back any text, under a fresh nonce each time', () => {
  fc.assert(
    fc.property(fc.string(), fc.string({ unit: 'grapheme' }), (name, text) => {
      const ciphertext = keyring.encrypt(name, text);
      expect(keyring.decrypt(name, ciphertext)).toBe(text);
      expect(keyring.encrypt(name, text)).not.toBe(ciphertext);
    }),
  );
});

it('refuses a ciphertext that is altered, renamed or of a later format', () => {
  const ciphertext = keyring.encrypt('a', 'some text');
  expect(() => keyring.decrypt('a', ciphertext.slice(0, -4))).toThrow('damaged');
  expect(() => keyring.decrypt('b', ciphertext)).toThrow('damaged');
  expect(() => keyring.decrypt('a', ciphertext.replace('v1', 'v2'))).toThrow('Upgrade');
});

it('leaves no part of a secret where the journal cuts a body', () => {
  const { mask } = new Secrets({ s: keyring.encrypt('s', 'SECRET-VALUE') }, keyring);
  fc.assert(
    fc.property(fc.nat(40), fc.boolean(), (offset, binary) => {
      const bytes = Buffer.concat([Buffer.alloc(offset, binary ? 0xff : 0x61), Buffer.from('SECRET-VALUE and more')]);
      const traffic = {
        request: new MockRequest('http', 'w', 'POST', '/', '', [], new Body(bytes, undefined)),
        response: { status: 200, headers: [] },
        reason: '',
        mask,
      };
      const { body, body_encoding: encoding } = toJournalEntry(traffic, 'id', 30).request;
      expect(Buffer.from(body, encoding).toString('latin1')).not.toContain('S');
    }),
  );
});
