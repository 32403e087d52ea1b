import { type Config, counted } from '@mockforge/core';
import { DataDirectory, openRedis, SqliteAnswerStore } from '@mockforge/storage';

/** Runs `mockforge data clear-cache`. @throws Refusal */
export async function clearCache(config: Config): Promise<void> {
  const store = new SqliteAnswerStore(new DataDirectory(config.data_dir));
  const options = { journalLimits: () => config.journal, onState: () => undefined };
  const redis = config.redis.url === undefined ? undefined : await openRedis(config.redis, options);
  try {
    console.log(`Deleted ${counted(await store.retain([]), 'cached answer')}.`);
    if (redis)
      console.log(`Deleted ${counted(await redis.answers.retain([]), 'cached answer')} from ${redis.address}.`);
  } finally {
    await Promise.all([store.close(), redis?.close()]);
  }
}
