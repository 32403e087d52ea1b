import { counted, type WsTiming } from '@mockforge/core';
import type { LineCompiler, Step } from './line-compiler.js';
import type { PlacedLine } from './read-lines.js';

export interface Playback {
  readonly timing: WsTiming | undefined;
  readonly speed: number;
  readonly loop: boolean | number;
  readonly waitTimeoutMs: number;
}

/** A first `ts` from here on is a date, as in a script that was cut out of a log. */
const EARLIEST_DATE_MS = 1e12;

function decreases(lines: readonly PlacedLine[]): boolean {
  const times = lines.flatMap(({ line }) => line.ts ?? []);
  return times.some((ts, index) => ts < (times[index - 1] ?? 0));
}

/** A compiled script. All connections share it, and each has a `Player` for its own position. */
export class Script {
  readonly steps: readonly Step[];
  readonly timing: WsTiming;
  readonly lineCount: number;
  /** Of one round at its speed, without the waits. */
  readonly durationMs: number;
  readonly waitCount: number;
  /** -1 when it never waits. */
  readonly lastWait: number;
  readonly rounds: number;
  readonly subprotocol: string | undefined;

  constructor(
    lines: readonly PlacedLine[],
    readonly playback: Playback,
    compiler: LineCompiler,
  ) {
    const { speed, loop } = playback;
    const firstMs = lines.find(({ line }) => line.ts !== undefined)?.line.ts ?? 0;
    const originMs = firstMs >= EARLIEST_DATE_MS ? firstMs : 0;
    const timing = originMs > 0 ? 'offset' : (playback.timing ?? (decreases(lines) ? 'delay' : 'offset'));
    let reachedMs = 0;
    // An offset on a clock that stops during waits is the same as a delay after the step before.
    this.steps = lines.flatMap((placed) => {
      const { ts = 0 } = placed.line;
      const delayMs = timing === 'delay' ? ts : Math.max(0, ts - originMs - reachedMs);
      reachedMs += delayMs;
      return compiler.compile(placed, delayMs);
    });
    this.timing = timing;
    this.lineCount = lines.length;
    this.durationMs = reachedMs / speed;
    this.waitCount = this.steps.filter(({ awaited }) => awaited).length;
    this.lastWait = this.steps.findLastIndex(({ awaited }) => awaited);
    this.rounds = loop === true ? Infinity : loop || 1;
    this.subprotocol = lines.find(({ line }) => line.subprotocol !== undefined)?.line.subprotocol;
  }

  get description(): string {
    const { speed } = this.playback;
    const { lineCount, waitCount, rounds } = this;
    const waits = waitCount === 0 ? '' : ` plus ${counted(waitCount, 'wait')}`;
    return [
      counted(lineCount, 'line'),
      `${this.timing} timing`,
      `duration ${Math.round(this.durationMs)} ms${waits}`,
      ...(speed === 1 ? [] : [`at speed ${speed}`]),
      ...(rounds === 1 ? [] : [rounds === Infinity ? 'looping' : `${rounds} times`]),
    ].join(', ');
  }
}
