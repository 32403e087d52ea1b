import { describeFault, type Fault, InputError } from './fault.js';

/** Collects the faults of one load, so that a user sees all of them at once. */
export class Report {
  readonly errors: Fault[] = [];
  readonly warnings: Fault[] = [];
  readonly #seen = new Set<string>();

  error(fault: Fault): void {
    this.#add(this.errors, fault);
  }

  warn(fault: Fault): void {
    this.#add(this.warnings, fault);
  }

  /** Records the faults of an `InputError`, at `place` when they have none. Anything else is a bug and is rethrown. */
  absorb(error: unknown, place?: string): void {
    if (!(error instanceof InputError)) throw error;
    for (const fault of error.faults) this.error({ ...fault, place: fault.place ?? place });
  }

  throwIfFailed(): void {
    if (this.errors.length > 0) throw new InputError(this.errors);
  }

  #add(list: Fault[], fault: Fault): void {
    const text = describeFault(fault);
    if (this.#seen.has(text)) return;
    this.#seen.add(text);
    list.push(fault);
  }
}
