import type { Difference } from '@mockforge/core';
import type { Method } from '../protos/method.js';
import type { Stub } from '../stubs/stub.js';
import type { GrpcExchange } from './exchange.js';

const MAX_COMPARED = 100;

interface Miss {
  readonly stub: Stub;
  readonly differences: readonly Difference[];
}

function describe({ in: where, name = '', expected, actual }: Difference): string {
  if (where === 'condition') return `its condition (${expected})`;
  return `${where === 'header' ? `the metadata ${name}` : name || 'the request'} (expected ${expected}, got ${actual ?? 'nothing'})`;
}

function nearest(groups: readonly Iterable<Stub>[], method: Method, exchange: GrpcExchange): Miss | undefined {
  let best: Miss | undefined;
  let compared = 0;
  for (const stubs of groups) {
    for (const stub of stubs) {
      if (compared++ === MAX_COMPARED) return best;
      const fitted = stub.fittedTo(method);
      if (typeof fitted === 'string') continue;
      const differences = fitted.differences(exchange);
      if (!best || differences.length < best.differences.length) best = { stub, differences };
      // None can be nearer, as one that only lacks a use comes first.
      if (differences.length <= 1) return best;
    }
  }
  return best;
}

/** Why no stub answers; undefined when there is none. `groups` are the method's stubs, the likeliest first. */
export function explainNearMiss(
  groups: readonly Iterable<Stub>[],
  method: Method,
  exchange: GrpcExchange,
): string | undefined {
  const miss = nearest(groups, method, exchange);
  if (!miss) return undefined;
  const { stub, differences } = miss;
  const why =
    differences.length === 0 ? 'has no use left' : `differs in ${differences.slice(0, 3).map(describe).join(', ')}`;
  return `no stub matches; the nearest is ${stub.id}, which ${why}`;
}
