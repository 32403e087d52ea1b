import type { JournalEntry, JournalMessage } from '@mockforge/core';

/** A field or a header's name or value, in the order of `cellsOf`. What is absent is written as `null`. */
type Cell = unknown;
/** The places and the values, in turn, of the cells that differ from those of the entry before. */
type Changes = Cell[];
type Stored = JournalEntry | [count: number, bytes: number, rows: Changes[]];

const FIRST_MESSAGE_CELL = 14;

function cellsOf(entry: JournalEntry): Cell[] {
  const { request, response } = entry;
  // prettier-ignore
  const cells: Cell[] = [
    entry.id, entry.protocol, entry.workspace, entry.started_at_ms, entry.duration_ms, entry.stage, entry.reason,
    entry.warnings ?? null, entry.ws ?? null, entry.grpc ?? null,
    request.method, request.path, request.search, response.status,
  ];
  addMessage(cells, response);
  addMessage(cells, request);
  return cells;
}

function addMessage(cells: Cell[], { body, body_encoding, body_truncated, body_bytes, headers }: JournalMessage): void {
  cells.push(body ?? null, body_encoding ?? null, body_truncated ?? null, body_bytes, headers.length);
  for (const text of headers) cells.push(text);
}

/** With no spreads, which would take most of the time of reading a journal. */
function entryOf(cells: readonly Cell[]): JournalEntry {
  // prettier-ignore
  const [
    id, protocol, workspace, started_at_ms, duration_ms, stage, reason, warnings, ws, grpc, method, path, search, status,
  ] = cells;
  let at = FIRST_MESSAGE_CELL;
  const next = (): Cell => cells[at++];
  const withMessage = (message: Record<string, Cell>): object => {
    message.body = next();
    message.body_encoding = next();
    message.body_truncated = next();
    message.body_bytes = next();
    const count = next() as number;
    message.headers = cells.slice(at, (at += count));
    return message;
  };
  const response = withMessage({ status });
  const request = withMessage({ method, path, search });
  // prettier-ignore
  return {
    id, protocol, workspace, started_at_ms, duration_ms, stage, reason, warnings, ws, grpc, request, response,
  } as JournalEntry;
}

/**
 * Neighbouring entries as one element of a journal's list. They have most of their headers and much else in common, so
 * each is written as its difference from the one before, which spares this process, Redis and its append-only file.
 */
export class Bundle {
  /** What its entries would take one by one, by the estimate that a journal in memory goes by. */
  estimatedBytes = 0;
  readonly #rows: Changes[] = [];
  readonly #cells: Cell[] = [];
  #first: JournalEntry | undefined;

  get count(): number {
    return this.#rows.length;
  }

  add(entry: JournalEntry, estimatedBytes: number): void {
    const [before, cells] = [this.#cells, cellsOf(entry)];
    const changes: Changes = [];
    for (let at = 0; at < cells.length; at++) if (cells[at] !== before[at]) changes.push(at, (before[at] = cells[at]));
    this.#rows.push(changes);
    this.#first ??= entry;
    this.estimatedBytes += estimatedBytes;
  }

  /** An entry that is alone is stored as its own JSON. `bytes` count against the caps, as `measure` reads them in Lua. */
  toElement(): { text: string; bytes: number } {
    const json = JSON.stringify(this.count === 1 ? this.#first : this.#rows);
    const written = Buffer.byteLength(json);
    if (this.count === 1) return { text: json, bytes: written };
    const bytes = Math.max(written, this.estimatedBytes);
    return { text: `[${this.count},${bytes},${json}]`, bytes };
  }
}

export function entriesOf(element: string): JournalEntry[] {
  const stored = JSON.parse(element) as Stored;
  if (!Array.isArray(stored)) return [stored];
  const cells: Cell[] = [];
  return stored[2].map((changes) => {
    for (let at = 0; at < changes.length; at += 2) cells[changes[at] as number] = changes[at + 1] ?? undefined;
    return entryOf(cells);
  });
}
