import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { type Config, displayPath } from '@mockforge/core';
import { type Authority, loadAuthority } from '@mockforge/proxy';
import { DataDirectory } from '@mockforge/storage';

const PRIVATE_FILE = 'proxy-ca.key';
const PUBLIC_FILE = 'proxy-ca.pem';

/** The data directory's, which is made on first use; with `--ephemeral`, one for this run. `file` is its certificate. */
export async function openLocalAuthority({
  ephemeral,
  data_dir: folder,
}: Config): Promise<{ authority: Authority; file?: string }> {
  const { Authority } = await loadAuthority();
  const fresh = await Authority.generate();
  if (ephemeral) return { authority: await Authority.open(fresh, 'memory') };
  const directory = new DataDirectory(folder);
  const pem = directory.readOrCreate(PRIVATE_FILE, () => fresh);
  const authority = await Authority.open(pem, displayPath(path.join(directory.path, PRIVATE_FILE)));
  const file = path.join(directory.path, PUBLIC_FILE);
  if (directory.readOrCreate(PUBLIC_FILE, () => authority.pem) !== authority.pem) writeFileSync(file, authority.pem);
  return { authority, file };
}
