import { createContext, Script } from 'node:vm';
import { codeOf } from '../errors/index.js';

const timed: { work?: () => unknown } = {};
const runWork = new Script('work()');
let context: object | undefined;

/** Runs synchronous `work`, and throws what `onLate` gives if it takes too long. Only the fixed script above is evaluated. */
export function withinTime<T>(limitMs: number, work: () => T, onLate: () => Error): T {
  timed.work = work;
  try {
    return runWork.runInContext((context ??= createContext(timed)), { timeout: limitMs }) as T;
  } catch (error) {
    throw codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? onLate() : error;
  }
}
