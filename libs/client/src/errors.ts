import type { Problem, Verdict, Verification } from './types.js';

/** The admin API has refused a call. */
export class MockForgeError extends Error {
  override readonly name: string = 'MockForgeError';
  readonly problem: Problem;

  constructor(problem: Problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** The journal does not hold what a test expected. Its message shows the nearest requests. */
export class VerificationError extends Error {
  override readonly name: string = 'VerificationError';
  readonly verdict: Verdict;

  constructor({ method = 'any method', path = 'any path', count = { at_least: 1 } }: Verification, verdict: Verdict) {
    const bounds = Object.entries(typeof count === 'number' ? { exactly: count } : count);
    const wanted = bounds.map(([bound, value]) => `${bound.replace('_', ' ')} ${value}`).join(' and ');
    const misses = verdict.near_misses.flatMap((miss) => [
      `  ${miss.method} ${miss.url}`,
      ...miss.differences.map(
        (each) =>
          `    ${[each.in, each.name].join(' ').trim()}: expected ${each.expected}, got ${each.actual ?? 'nothing'}`,
      ),
    ]);
    const lines = [
      `Expected ${wanted} of ${method} ${path}, and found ${verdict.count}.`,
      ...(misses.length > 0 ? ['Nearest:', ...misses] : []),
    ];
    super(
      [...lines, ...(verdict.truncated ? ['The journal has dropped entries, so the count may be low.'] : [])].join(
        '\n',
      ),
    );
    this.verdict = verdict;
  }
}
