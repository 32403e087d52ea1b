import { type Config, type ConfigSources, loadConfig, Report } from '@mockforge/core';
import { AllowList, OutboundClient } from '@mockforge/outbound';
import { printWarnings } from '../warnings.js';
import { Progress } from './progress.js';

export interface Reading {
  readonly config: Config;
  readonly outbound: OutboundClient;
  readonly report: Report;
  readonly progress: Progress;
}

/** Runs one `data` command, with its warnings and its progress on standard error. @throws InputError */
export async function inSession(
  sources: ConfigSources,
  output: string | undefined,
  work: (reading: Reading) => Promise<void>,
): Promise<void> {
  const report = new Report();
  const config = await loadConfig(sources, report);
  const outbound = new OutboundClient({
    timeoutMs: () => config.outbound.timeout_ms,
    allowList: () => new AllowList(config.outbound.allow ?? []),
  });
  // Rows that scroll past are progress enough.
  const progress = new Progress(process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY));
  report.forwardWarnings((warning) => {
    progress.clear();
    printWarnings([warning]);
  });
  try {
    report.throwIfFailed();
    await work({ config, outbound, report, progress });
  } finally {
    progress.clear();
    await outbound.close();
  }
}
