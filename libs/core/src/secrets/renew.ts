import type { Commit, Snapshot } from '../definitions/index.js';
import { jsonEquals } from '../json/index.js';
import type { Keyring } from './keyring.js';

export function renewAll(secrets: Readonly<Record<string, string>>, keyring: Keyring): Record<string, string> {
  return Object.fromEntries(
    Object.entries(secrets).map(([name, ciphertext]) => [name, keyring.renew(name, ciphertext)]),
  );
}

/**
 * The commit that moves every stored secret to the current key; undefined when all are there.
 * @throws InputError when any cannot be decrypted.
 */
export function renewalOf({ version, definitions }: Snapshot, keyring: Keyring): Commit | undefined {
  const changes = definitions.flatMap((definition) => {
    if (definition.kind !== 'workspace') return [];
    const { value } = definition;
    const secrets = renewAll(value.secrets, keyring);
    return jsonEquals(secrets, value.secrets) ? [] : [{ put: { ...definition, value: { ...value, secrets } } }];
  });
  return changes.length > 0 ? { version: version + 1, changes } : undefined;
}
