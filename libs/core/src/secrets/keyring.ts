import { createCipheriv, createDecipheriv, createHash, randomBytes, scryptSync } from 'node:crypto';
import { InputError } from '../errors/index.js';

/** Where keys come from: variables, or a file. */
export interface KeySource {
  /** Completes "the key in ...". */
  readonly description: string;
  /** The current key first, then those that only decrypt. With `create`, makes one if there is none. */
  read(create: boolean): readonly string[];
}

interface Key {
  readonly id: string;
  readonly bytes: Buffer;
}

const FORMAT = 'v1';
const IV_BYTES = 12;
const TAG_BYTES = 16;

/**
 * Encrypts secrets with AES-256-GCM, as `v1:<key id>:<base64 of IV, tag and ciphertext>`. The secret's name is
 * authenticated with it, so one secret's ciphertext cannot stand in for another's.
 */
export class Keyring {
  readonly #derived = new Map<string, Key>();

  constructor(private readonly source: KeySource) {}

  encrypt(name: string, plaintext: string): string {
    const [key] = this.#keys(true);
    if (!key) throw new InputError({ message: `There is no encryption key in ${this.source.description}.` });
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-gcm', key.bytes, iv).setAAD(Buffer.from(name));
    const sealed = Buffer.concat([cipher.update(plaintext, 'utf8'), cipher.final()]);
    return `${FORMAT}:${key.id}:${Buffer.concat([iv, cipher.getAuthTag(), sealed]).toString('base64')}`;
  }

  /** @throws InputError when the key is another, or the ciphertext is damaged or of a later format. */
  decrypt(name: string, ciphertext: string): string {
    const [format, keyId, payload = ''] = ciphertext.split(':');
    if (format !== FORMAT)
      throw new InputError({
        message: `The secret "${name}" is in a format that this version does not know.`,
        fix: 'Upgrade MockForge.',
      });
    const key = this.#keys(false).find(({ id }) => id === keyId);
    if (!key) {
      throw new InputError({
        message: `The secret "${name}" was encrypted with another key than the one in ${this.source.description}.`,
        fix: 'Give that key as MOCKFORGE_ENCRYPTION_KEY, or as MOCKFORGE_PREVIOUS_ENCRYPTION_KEY to move on from it. Nothing was changed.',
      });
    }
    try {
      const bytes = Buffer.from(payload, 'base64');
      const decipher = createDecipheriv('aes-256-gcm', key.bytes, bytes.subarray(0, IV_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(name)).setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new InputError({ message: `The secret "${name}" is damaged.`, fix: 'Set it again.' });
    }
  }

  /** `ciphertext` under the current key; the same text when it is so already. */
  renew(name: string, ciphertext: string): string {
    const plaintext = this.decrypt(name, ciphertext);
    return ciphertext.split(':')[1] === this.#keys(false)[0]?.id ? ciphertext : this.encrypt(name, plaintext);
  }

  /** Read each time, since another process may have made or rotated the file. */
  #keys(create: boolean): Key[] {
    return this.source.read(create).map((text) => {
      // A key may be a passphrase, hence scrypt. The salt is fixed so that the key alone opens an export anywhere.
      const bytes = this.#derived.get(text)?.bytes ?? scryptSync(text, 'mockforge secrets v1', 32);
      const key = { id: createHash('sha256').update(bytes).digest('hex').slice(0, 8), bytes };
      this.#derived.set(text, key);
      return key;
    });
  }
}
