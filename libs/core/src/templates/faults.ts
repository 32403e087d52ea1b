import { type Fault, InputError, messageOf, Refusal } from '../errors/index.js';
import type { Evaluate } from '../expressions/compiled.js';
import type { Scope } from '../expressions/index.js';

const EXCERPT_CHARS = 80;

function excerptOf(source: string): string {
  const start = source.length > EXCERPT_CHARS ? Math.max(0, source.indexOf('{{') - 10) : 0;
  const end = start + EXCERPT_CHARS;
  return JSON.stringify(`${start > 0 ? '…' : ''}${source.slice(start, end)}${end < source.length ? '…' : ''}`);
}

/** The faults of a failed compilation, placed and naming their source. Anything else is a bug and is rethrown. */
export function faultsOf(error: unknown, source: string, place: string | undefined): Fault[] {
  if (!(error instanceof InputError)) throw error;
  return error.faults.map(({ message, fix }) => ({ place, message: `In ${excerptOf(source)}: ${message}`, fix }));
}

/** Makes any failure of `evaluate` a `Refusal` that names `source`. */
export function refusing<T>(source: string, evaluate: Evaluate<T>): (scope: Scope) => T {
  return (scope) => {
    try {
      return evaluate(scope);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      throw new Refusal('template_failed', `${excerptOf(source)} failed: ${messageOf(error)}`);
    }
  };
}
