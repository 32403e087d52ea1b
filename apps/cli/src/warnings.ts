import { describeFault, type Fault } from '@mockforge/core';

export function printWarnings(warnings: readonly (Fault | string)[]): void {
  for (const each of warnings) console.error(`warning: ${typeof each === 'string' ? each : describeFault(each)}`);
}
