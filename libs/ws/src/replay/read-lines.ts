import {
  type Fault,
  fieldsOf,
  InputError,
  isObject,
  type Json,
  type JsonObject,
  type Origin,
  type Report,
  ShapeReader,
  SourceDocument,
  tryParseJson,
} from '@mockforge/core';
import { REPLAY_VERSION, ReplayLine } from './replay-line.js';

export interface PlacedLine {
  readonly line: ReplayLine;
  /** Counted from 1, with blank lines and comments. */
  readonly number: number;
  /** Where the line, or one of its keys, was written. */
  readonly place: (key?: string) => string | undefined;
}

const MAX_LINES = 1_000_000;
/** A file that is not a replay file at all has a fault on every line. */
const MAX_FAULTY_LINES = 50;
const TYPES = new Map(fieldsOf(ReplayLine).map(({ key, type }) => [key, type]));

/** Most lines are, and need no more than this: the full reader takes seconds over a long recording. */
const isPlain = (raw: JsonObject): boolean => Object.keys(raw).every((key) => TYPES.get(key)?.accepts(raw[key]));

/** Gives undefined after a fault. */
function readLine(raw: Json, place: PlacedLine['place'], strict: boolean, report: Report): ReplayLine | undefined {
  if (!isObject(raw)) {
    report.error({
      place: place(),
      message: 'A line must be a JSON object.',
      fix: 'Write one such as {"ts":0,"dir":"out","text":"Hello"}.',
    });
    return undefined;
  }
  if (isPlain(raw)) return raw;
  if (typeof raw.version === 'number' && raw.version > REPLAY_VERSION) {
    throw new InputError({
      place: place('version'),
      message: `This replay file has version ${raw.version}, and this server reads up to ${REPLAY_VERSION}.`,
      fix: 'Upgrade MockForge.',
    });
  }
  const faultsBefore = report.errors.length;
  const origin: Origin = { strict, place: (_, key) => place(key?.toString()) };
  const line = new ShapeReader(origin, report).readInto(new ReplayLine(), raw);
  return report.errors.length === faultsBefore ? line : undefined;
}

function checkCount(count: number, place: string | undefined): void {
  if (count > MAX_LINES)
    throw new InputError({ place, message: `A script may have ${MAX_LINES} lines.`, fix: 'Split it, or use loop.' });
}

/** The lines of a replay file. `strict` makes any unknown key an error. @throws InputError when it gives up. */
export function readReplayText(text: string, name: string, strict: boolean, report: Report): PlacedLine[] {
  const lines: PlacedLine[] = [];
  const texts = text.replace(/^\ufeff/, '').split(/\r\n?|\n/);
  checkCount(texts.length - 1, name);
  if (/^\s*\[/.test(text) && tryParseJson(text) !== undefined) {
    throw new InputError({
      place: `${name}:1:1`,
      message: 'This is one JSON list, and a replay file has one JSON object on each line.',
      fix: "Convert it with `jq -c '.[]'`.",
    });
  }
  let faulty = 0;
  for (const [index, written] of texts.entries()) {
    if (/^\s*(\/\/|#|$)/.test(written)) continue;
    const number = index + 1;
    const place = (key?: string): string => `${name}:${number}:${columnOf(written, key)}`;
    const raw = tryParseJson(written);
    if (raw === undefined) report.error(syntaxFault(written, `${name}:${number}`));
    const line = raw === undefined ? undefined : readLine(raw, place, strict, report);
    if (line) lines.push({ line, number, place });
    else if (++faulty === MAX_FAULTY_LINES)
      throw new InputError({ place: place(), message: `Reading stops here, after ${faulty} faulty lines.` });
  }
  return lines;
}

/** Lines that are written as a list, inside a config file or a request's body. */
export function readReplayList(
  items: readonly Json[],
  origin: Origin | undefined,
  fallback: string | undefined,
  report: Report,
): PlacedLine[] {
  checkCount(items.length, fallback);
  return items.flatMap((raw, index) => {
    const place = (key?: string): string | undefined =>
      (isObject(raw) ? origin?.place(raw, key) : undefined) ?? fallback;
    const line = readLine(raw, place, origin?.strict ?? false, report);
    return line ? [{ line, number: index + 1, place }] : [];
  });
}

const columnIn = (place: string | undefined): string => /\d+$/.exec(place ?? '')?.[0] ?? '1';

function columnOf(written: string, key: string | undefined): string {
  if (key === undefined) return '1';
  const document = new SourceDocument(written, 'line');
  return columnIn(document.place(document.value as object, key));
}

function syntaxFault(written: string, place: string): Fault {
  const fix = 'A replay file has one JSON object on each line; write a line break inside text as \\n.';
  try {
    if (/^\s*[{[]/.test(written)) new SourceDocument(written, 'line');
  } catch (error) {
    const [fault] = error instanceof InputError ? error.faults : [];
    if (fault) return { place: `${place}:${columnIn(fault.place)}`, message: fault.message, fix };
  }
  return { place: `${place}:1`, message: 'This is not a JSON object.', fix };
}
