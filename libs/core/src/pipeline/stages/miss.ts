import { Refusal } from '../../errors/index.js';
import { NearMisses } from '../../matching/index.js';
import type { MockSummary } from '../../workspaces/index.js';
import type { Exchange } from '../exchange.js';

/** The methods of the mocks at the request's path; undefined when one of them takes the request's own. */
function otherMethods({ request, workspace }: Exchange): string[] | undefined {
  const methods = new Set([
    ...workspace.layers.flatMap(({ routes }) => routes.methodsAt(request.segments)),
    ...workspace.specs.flatMap((spec) => spec.methodsAt(request.segments)),
  ]);
  if (methods.has('GET')) methods.add('HEAD');
  if (methods.size === 0 || methods.has(undefined) || methods.has(request.method)) return undefined;
  return ([...methods] as string[]).sort();
}

/** The end of the pipeline: says why nothing answered. */
export function explainMiss(exchange: Exchange): never {
  const { request, workspace } = exchange;
  const asked = `${request.method} ${request.path}`;
  exchange.answeredBy('miss', '');
  const allowed = otherMethods(exchange)?.join(', ');
  if (allowed !== undefined) {
    throw new Refusal('method_not_allowed', `No mock answers ${asked}; that path takes ${allowed}.`, {
      headers: ['Allow', allowed],
    });
  }
  const misses = new NearMisses<MockSummary>();
  for (const { routes } of workspace.layers) {
    for (const route of routes.all().filter(({ answers }) => answers))
      misses.offer(route.summary, route.pattern, request, () => route.differences(exchange));
  }
  for (const spec of workspace.specs) spec.offerNearMisses(misses, request);
  const { nearest } = misses;
  const [first] = nearest;
  const hint = first
    ? `The nearest is ${first.method} ${first.path}, which differs in: ${[...new Set(first.differences.map((each) => each.in))].join(', ')}.`
    : 'GET /api/routes on the admin port lists all that is mocked.';
  throw new Refusal('no_match', `No mock answers ${asked}. ${hint}`, { members: { near_misses: nearest } });
}
