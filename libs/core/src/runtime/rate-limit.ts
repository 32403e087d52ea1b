/** A token bucket that holds one second's worth, so a burst of that size passes. */
export class RateLimit {
  #used = 0;
  #atMs = 0;

  /** False when this event is one too many. */
  take(perSecond: number, nowMs: number): boolean {
    this.#used = Math.max(0, this.#used - (Math.max(0, nowMs - this.#atMs) * perSecond) / 1000);
    this.#atMs = nowMs;
    if (this.#used + 1 > perSecond) return false;
    this.#used++;
    return true;
  }
}
