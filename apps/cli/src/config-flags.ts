import {
  applySetting,
  Config,
  type ConfigSources,
  type Json,
  longFlagOf,
  Report,
  type Setting,
  settingsOf,
  textOf,
} from '@mockforge/core';
import { type Command, Option } from 'commander';

function optionOf(setting: Setting, flag: string): Option {
  const { description, defaultValue, type, env = [] } = setting;
  const hasDefault = flag.includes('<') && defaultValue !== undefined && !type.repeats;
  const notes = [
    type.label.startsWith('one of') && type.label,
    hasDefault && `default: ${textOf(defaultValue)}`,
    type.repeats && 'repeatable',
    env[0],
  ];
  return new Option(flag, `${description.replaceAll('`', '')} (${notes.filter(Boolean).join('; ')})`);
}

/** Gives `command` the flags of the settings that pass `wanted`, and returns what reads them after parsing. */
export function addConfigFlags(
  command: Command,
  wanted: (setting: Setting) => boolean = () => true,
): () => ConfigSources {
  const flags = new Map<string, Json>();
  command
    .option('-c, --config <file>', 'The config file. (default: mockforge.yaml or mockforge.yml; MOCKFORGE_CONFIG)')
    .option('--no-config', 'Read no config file. (MOCKFORGE_NO_CONFIG)')
    .option('--profile <name>', "Lay this entry of the file's profiles over it. (MOCKFORGE_PROFILE)");
  for (const setting of settingsOf().filter(wanted)) {
    const long = longFlagOf(setting);
    if (setting.flag === undefined || long === undefined) continue;
    const { type, flag } = setting;
    const take = (value: Json): void => {
      const report = new Report();
      applySetting(new Config(), setting, value, long, report);
      const [fault] = report.errors;
      if (fault) command.error(`error: ${fault.message.replace(/^\S+/, long)}`);
      flags.set(long, value);
    };
    // A repeated flag is a list as it stands: a comma in a path or a URL is part of it.
    const read = (text: string): Json =>
      type.repeats ? [...((flags.get(long) ?? []) as Json[]), text] : type.fromText(text);
    command
      .addOption(optionOf(setting, flag))
      .on(`option:${long.slice(2)}`, (text?: string | null) => take(typeof text === 'string' ? read(text) : true));
    if (flag.includes('<')) continue;
    const negation = new Option(`--no-${long.slice(2)}`, `The opposite of ${long}.`).hideHelp(
      setting.defaultValue !== true,
    );
    command.addOption(negation).on(`option:no-${long.slice(2)}`, () => take(false));
  }
  return () => {
    const { config, profile } = command.opts<{ config?: string | false; profile?: string }>();
    return { file: config, profile, env: process.env, flags };
  };
}
