import { InputError, type Keyring, placeOf, stringifyJson, type WorkspaceRecord, writtenText } from '@mockforge/core';
import { type ClockChange, MAX_TIME_MS, MIN_TIME_MS, type WorkspaceChange } from './workspaces.dto.js';

const MAX_SECRETS = 200;
const MAX_SECRET_LENGTH = 16 * 1024;
const MAX_VARIABLES_LENGTH = 1024 * 1024;
const ISO_TIME = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?<zone>Z|[+-]\d\d:\d\d)?)?$/i;

/** @throws InputError */
export function checkVariables(given: Pick<WorkspaceChange, 'variables'>): void {
  if (stringifyJson(given.variables ?? {}).length <= MAX_VARIABLES_LENGTH) return;
  const message = `Variables may have ${MAX_VARIABLES_LENGTH} characters of JSON in all.`;
  throw new InputError({ place: placeOf(given, 'variables'), message });
}

/** `count` is how many the workspace would have with those of `given`. @throws InputError */
export function checkSecretCount(given: Pick<WorkspaceChange, 'secrets'>, count: number): void {
  if (count <= MAX_SECRETS) return;
  throw new InputError({ place: placeOf(given, 'secrets'), message: `A workspace may have ${MAX_SECRETS} secrets.` });
}

/** `record` with the variables, secrets and time to live of `change`. */
export function changedRecord(
  record: WorkspaceRecord,
  change: WorkspaceChange,
  keyring: Keyring,
  nowMs: number,
): WorkspaceRecord {
  const { ttl_seconds: ttlSeconds, variables = record.variables, secrets: given = {} } = change;
  checkVariables(change);
  const secrets = new Map(Object.entries(record.secrets));
  for (const [name, value] of Object.entries(given)) {
    const text = writtenText(given, name);
    if (value === null) secrets.delete(name);
    else if (text !== undefined && text.length <= MAX_SECRET_LENGTH) secrets.set(name, keyring.encrypt(name, text));
    else
      throw new InputError({
        place: placeOf(given, name),
        message: `A secret must be a text of at most ${MAX_SECRET_LENGTH} characters, or null to remove it.`,
      });
    checkSecretCount(change, secrets.size);
  }
  const expiresAtMs =
    ttlSeconds === undefined ? record.expiresAtMs : ttlSeconds === 0 ? undefined : Math.ceil(nowMs + ttlSeconds * 1000);
  return { ...record, variables, secrets: Object.fromEntries(secrets), expiresAtMs };
}

/** A time with no zone is UTC, wherever the server runs. */
function parseTime(text: string): number {
  const match = ISO_TIME.exec(text);
  const day = text.slice(0, 10);
  // `Date.parse` takes the 30th of February for a day in March.
  const real = match !== null && !Number.isNaN(Date.parse(day)) && new Date(day).toISOString().startsWith(day);
  return real ? Date.parse(text.replace(' ', 'T') + (text.length > 10 && !match.groups?.zone ? 'Z' : '')) : NaN;
}

export function changedClock(
  { offsetMs, frozenAtMs }: WorkspaceRecord['clock'],
  change: ClockChange,
  realMs: number,
): WorkspaceRecord['clock'] {
  const {
    now = frozenAtMs ?? realMs + offsetMs,
    advance_ms: advanceMs = 0,
    frozen = frozenAtMs !== undefined,
  } = change;
  const startMs = typeof now === 'number' ? now : now === 'real' ? realMs : parseTime(now);
  const timeMs = startMs + advanceMs;
  if (Number.isNaN(timeMs))
    throw new InputError({
      place: placeOf(change, 'now'),
      message: 'now is not a time.',
      fix: 'Write it as 2030-01-31T12:00:00Z.',
    });
  if (timeMs < MIN_TIME_MS || timeMs > MAX_TIME_MS)
    throw new InputError({
      place: placeOf(change, 'advance_ms'),
      message: 'The clock must stay within the years 0 to 9999.',
    });
  return frozen ? { offsetMs: 0, frozenAtMs: timeMs } : { offsetMs: timeMs - realMs };
}
