import { MockForgeError } from '@mockforge/client';
import { InputError, messageOf } from '@mockforge/core';
import { type Command, Option } from 'commander';
import { printWarnings } from '../warnings.js';
import { matching } from './flag-values.js';

/** For a command that can work on a running deployment. */
export function adminUrlOption(): Option {
  const option = new Option('--admin-url <url>', 'Ask a running server, with the token in MOCKFORGE_ADMIN_TOKEN.');
  return option.argParser(matching(/^https?:\/\/\S+$/, 'http://127.0.0.1:9080'));
}

/** `flag` says what to read on this machine, so beside `--admin-url` it has no effect. */
export function warnOfUnusedFlag(command: Command, flag: string): void {
  const name = command.options.find(({ long }) => long === flag)?.attributeName() ?? '';
  command.hook('preAction', () => {
    if (command.getOptionValue('adminUrl') !== undefined && command.getOptionValueSource(name) === 'cli')
      printWarnings([`${flag} is not used with --admin-url, which asks the running server.`]);
  });
}

/** Turns a failed call of the admin API into a fault of `--admin-url`. */
export function explainAdminFault(error: unknown): never {
  const wantsToken = error instanceof MockForgeError && error.problem.code === 'unauthorized';
  const fix = wantsToken ? 'This command takes it from MOCKFORGE_ADMIN_TOKEN.' : undefined;
  throw new InputError({ place: '--admin-url', message: messageOf(error), fix });
}
