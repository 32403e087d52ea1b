export interface Clock {
  /** Milliseconds since the Unix epoch. */
  nowMs(): number;
}

export const systemClock: Clock = { nowMs: () => Date.now() };

/** Stands for "now" in generated dates under `--seed`, which must not change from one run to the next. */
export const SEEDED_NOW_MS = Date.UTC(2026, 0, 1, 12);
