import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { junitOf } from '@mockforge/chains';
import type { ChainRun, LinkResult } from '@mockforge/client';
import { codeOf, counted, displayPath, InputError, messageOf, stringifyJson } from '@mockforge/core';
import { printWarnings } from '../warnings.js';

export const RUN_FORMATS = ['text', 'json', 'junit'] as const;
export type RunFormat = (typeof RUN_FORMATS)[number];

const MARKS: Readonly<Record<LinkResult['status'], string>> = { successful: 'ok  ', failed: 'FAIL', skipped: 'skip' };
const FORMAT_BY_ENDING: Readonly<Record<string, RunFormat>> = { '.json': 'json', '.xml': 'junit' };

/** A server's words must not steer the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');

function linkText({ id, status, duration_ms: ms, request, response, logs, error }: LinkResult): string {
  const exchange = request ? `  ${request.method} ${request.url}${response ? ` -> ${response.status}` : ''}` : '';
  const notes = [...logs.map(({ level, message }) => `${level}: ${message}`), ...(error === undefined ? [] : [error])];
  const head = `${MARKS[status]}  ${id}${exchange}${status === 'skipped' ? '' : `  ${Math.round(ms)} ms`}`;
  return printable([head, ...notes].join('\n').replaceAll('\n', '\n      '));
}

function summaryText({ chain_id: id, status, links, total_duration_ms: ms }: ChainRun): string {
  const others = (['failed', 'skipped'] as const)
    .map((each) => [links.filter((link) => link.status === each).length, each] as const)
    .flatMap(([count, word]) => (count > 0 ? `, ${count} ${word}` : []));
  return `${id}: ${status} in ${Math.round(ms)} ms (${counted(links.length, 'link')}${others.join('')})`;
}

const REPORTS: Readonly<Record<RunFormat, (run: ChainRun) => string>> = {
  text: (run) => `${[...run.links.map(linkText), summaryText(run)].join('\n')}\n`,
  json: (run) => `${stringifyJson(run, 2)}\n`,
  junit: junitOf,
};

/** What `chain run` prints and writes. Progress moves to standard error when a report takes standard output. */
export class RunOutput {
  readonly #file: string | undefined;
  readonly #format: RunFormat;

  constructor({ output, format }: { readonly output?: string; readonly format?: RunFormat }) {
    // A reader that leaves, as in `| head`, must not end the run halfway.
    process.stdout.on('error', (error) => {
      if (codeOf(error) !== 'EPIPE') throw error;
    });
    this.#file = output === '-' ? undefined : output;
    this.#format = format ?? FORMAT_BY_ENDING[path.extname(output ?? '').toLowerCase()] ?? 'text';
  }

  link(link: LinkResult): void {
    this.#progress(linkText(link));
  }

  async end(run: ChainRun): Promise<void> {
    printWarnings(run.warnings);
    this.#progress(summaryText(run));
    const file = this.#file;
    if (this.#reportsToStdout) process.stdout.write(REPORTS[this.#format](run));
    if (file === undefined) return;
    try {
      await mkdir(path.dirname(file), { recursive: true });
      await writeFile(file, REPORTS[this.#format](run));
    } catch (error) {
      const message = `Cannot write ${displayPath(file)} (${messageOf(error)}).`;
      throw new InputError({ place: '--output', message, fix: 'Choose another file.' });
    }
  }

  get #reportsToStdout(): boolean {
    return this.#file === undefined && this.#format !== 'text';
  }

  #progress(text: string): void {
    (this.#reportsToStdout ? console.error : console.log)(text);
  }
}
