import { isatty } from 'node:tty';
import { describeFault, type Fault, LOG_LEVELS, type LoggingConfig, type LogLevel } from '@mockforge/core';
import type { LineWriter } from './line-writer.js';

type Level = Exclude<LogLevel, 'silent'>;
type Details = Readonly<Record<string, unknown>>;

export const COLOURS = { red: 31, green: 32, yellow: 33, cyan: 36, dim: 2 } as const;

/** Control characters in a client's text could forge a line, or steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The server's own messages: readable lines, or one JSON object a line. */
export class Logger {
  readonly pretty: boolean;
  readonly #colours: boolean;
  readonly #threshold: number;

  constructor(
    { level, format }: LoggingConfig,
    readonly writer: LineWriter,
  ) {
    this.pretty = format === 'pretty' || (format === 'auto' && isatty(1));
    this.#colours = this.pretty && isatty(1) && !process.env.NO_COLOR;
    this.#threshold = LOG_LEVELS.indexOf(level);
  }

  shows(level: Level): boolean {
    return LOG_LEVELS.indexOf(level) >= this.#threshold;
  }

  paint(colour: keyof typeof COLOURS, text: string): string {
    return this.#colours ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
  }

  /** `details` are for machines: the readable format shows `message` alone, so it must say it all. */
  log(level: Level, message: string, details?: Details): void {
    if (!this.shows(level)) return;
    const label = { debug: '', info: '', warn: this.paint('yellow', 'warning: '), error: this.paint('red', 'error: ') }[
      level
    ];
    const line = this.pretty
      ? label + message.split('\n').map(printable).join('\n')
      : JSON.stringify({ time: new Date().toISOString(), level, msg: message, ...details });
    this.writer.write(`${line}\n`);
  }

  fault(level: 'warn' | 'error', fault: Fault): void {
    this.log(level, describeFault(fault), { place: fault.place });
  }

  /** For a fault of the server's own. */
  bug(error: unknown): void {
    this.log('error', error instanceof Error ? (error.stack ?? error.message) : String(error));
  }
}
