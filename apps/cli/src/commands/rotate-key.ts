import { type ConfigSources, counted, InputError, renewalOf } from '@mockforge/core';
import { keyFileOf, keyringOf } from '@mockforge/platform';
import { DataDirectory, SqliteDefinitionStore } from '@mockforge/storage';
import { configOf } from './flag-values.js';

/** Moves the secrets of a stopped server's data directory to a new key. Stopping it midway loses nothing. */
export async function rotateKey(sources: ConfigSources): Promise<void> {
  const config = await configOf(sources);
  const { key, previous_key: previous } = config.encryption;
  if (key !== undefined && previous === undefined) {
    const fix = 'Put the new key there and the old one in MOCKFORGE_PREVIOUS_ENCRYPTION_KEY, and run this again.';
    throw new InputError({
      message: 'The key comes from MOCKFORGE_ENCRYPTION_KEY, which this command cannot change.',
      fix,
    });
  }
  const keyring = keyringOf(config);
  const store = new SqliteDefinitionStore(new DataDirectory(config.data_dir));
  try {
    const snapshot = await store.load();
    // Proves that every secret can be read before anything is changed.
    renewalOf(snapshot, keyring);
    if (key === undefined) keyFileOf(config).rotate();
    const renewal = renewalOf(snapshot, keyring);
    if (renewal) await store.commit(renewal);
    console.log(`The secrets of ${counted(renewal?.changes.length ?? 0, 'workspace')} were moved to the new key.`);
    console.log(
      `The old key now only opens older exports. ${key === undefined ? 'Delete its line from the key file' : 'Unset it'} when you have none.`,
    );
  } finally {
    await store.close();
  }
}
