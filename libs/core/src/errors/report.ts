import { describeFault, type Fault, InputError } from './fault.js';

const MAX_FAULTS = 10_000;

/** Collects the faults of one load, so that a user sees all of them at once. */
export class Report {
  readonly errors: Fault[] = [];
  readonly warnings: Fault[] = [];
  readonly #seen = new Set<string>();
  #listener: ((warning: Fault) => void) | undefined;

  error(fault: Fault): void {
    if (this.#isNew(fault) || this.errors.length === 0) this.errors.push(fault);
  }

  warn(fault: Fault): void {
    if (!this.#isNew(fault)) return;
    if (this.#listener) this.#listener(fault);
    else this.warnings.push(fault);
  }

  /** Hands over the warnings so far, and each later one: what is compiled on first use warns long after the load. */
  forwardWarnings(listener: (warning: Fault) => void): void {
    this.warnings.splice(0).forEach(listener);
    this.#listener = listener;
  }

  /** Records the faults of an `InputError`, at `place` when they have none. Anything else is a bug and is rethrown. */
  absorb(error: unknown, place?: string): void {
    if (!(error instanceof InputError)) throw error;
    for (const fault of error.faults) this.error({ ...fault, place: fault.place ?? place });
  }

  throwIfFailed(): void {
    if (this.errors.length > 0) throw new InputError(this.errors);
  }

  #isNew(fault: Fault): boolean {
    const text = describeFault(fault);
    if (this.#seen.has(text) || this.#seen.size >= MAX_FAULTS) return false;
    this.#seen.add(text);
    return true;
  }
}
