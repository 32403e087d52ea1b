import type { JournalEntry, JournalMessage } from '@mockforge/core';

/** A field or a header's name or value, in the order of `cellsOf`. What is absent is `null`. */
type Cell = unknown;
/** The places and the values, in turn, of the cells that differ from those of the entry before. */
type Changes = Cell[];
type Stored = JournalEntry | [count: number, bytes: number, rows: Changes[]];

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

function entryOf(cells: readonly Cell[]): JournalEntry {
  let at = 0;
  const next = (): Cell => cells[at++] ?? undefined;
  const message = (): object => {
    const body = { body: next(), body_encoding: next(), body_truncated: next(), body_bytes: next() };
    return { headers: Array.from({ length: next() as number }, next), ...body };
  };
  const start = { id: next(), protocol: next(), workspace: next(), started_at_ms: next(), duration_ms: next() };
  const outcome = { stage: next(), reason: next(), warnings: next(), ws: next(), grpc: next() };
  const line = { method: next(), path: next(), search: next() };
  const response = { status: next(), ...message() };
  return { ...start, ...outcome, request: { ...line, ...message() }, response } as JournalEntry;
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
    for (let at = 0; at < changes.length; at += 2) cells[changes[at] as number] = changes[at + 1];
    return entryOf(cells);
  });
}
