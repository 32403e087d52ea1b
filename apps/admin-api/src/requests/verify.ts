import {
  type Catalog,
  DefinitionCompiler,
  type Difference,
  Exchange,
  InputError,
  type JournalPage,
  type MockRequest,
  NearMisses,
  NO_CLIENT,
  PathPattern,
  placeOf,
  Report,
  RequestMatcher,
  requestOf,
  scopeNames,
  type Workspace,
} from '@mockforge/core';
import { compileGrpcDifferences, isOfGrpc, isUnaskedEnd } from '../grpc/verification.js';
import type { Count, Verdict, Verification } from './requests.dto.js';

function boundsOf(verification: Verification): [least: number, most: number] {
  const { count = { at_least: 1 } } = verification;
  const { exactly, at_least: least, at_most: most }: Count = typeof count === 'number' ? { exactly: count } : count;
  const ranged = least !== undefined || most !== undefined;
  if ((exactly !== undefined) === ranged || (least ?? 0) > (most ?? Infinity)) {
    throw new InputError({
      place: placeOf(verification, 'count'),
      message: 'count takes exactly alone, or a range of at_least and at_most.',
    });
  }
  return [exactly ?? least ?? 0, exactly ?? most ?? Infinity];
}

/** Compiles a verification with the matchers of a stub. @throws InputError */
export function compileVerification(
  verification: Verification,
  catalog: Catalog,
  workspace: Workspace,
): (page: JournalPage) => Verdict {
  const { path, condition: source, match } = verification;
  const protocol = isOfGrpc(verification, workspace) ? 'grpc' : verification.protocol;
  const [least, most] = boundsOf(verification);
  const report = new Report();
  const { env, filesRoot: root } = catalog.settings;
  const compiler = new DefinitionCompiler(catalog.templates, scopeNames(Object.keys(env)), { root }, report);
  const pattern =
    path === undefined
      ? undefined
      : compiler.at(verification, 'path', () => new PathPattern(path, { wildcards: true }));
  const ofGrpc = protocol === 'grpc' ? compileGrpcDifferences(verification, catalog, workspace, report) : undefined;
  const condition = ofGrpc ? undefined : compiler.condition(verification, 'condition');
  const matcher = new RequestMatcher(verification, report);
  report.throwIfFailed();

  const differencesOf = (request: MockRequest, captures: readonly string[] | undefined): Difference[] => {
    if (ofGrpc) return ofGrpc(request);
    const differences = matcher.differences(request);
    // A stub for GET also answers HEAD, but a test that expects a GET has not seen one.
    if (request.method === 'HEAD' && matcher.method === 'GET')
      differences.push({ in: 'method', expected: 'GET', actual: 'HEAD' });
    const exchange = Object.assign(new Exchange(request, workspace, NO_CLIENT), {
      pathParameters: { names: pattern?.names ?? [], captures: captures ?? [] },
    });
    if (captures && condition?.test(exchange) === false)
      differences.push({ in: 'condition', expected: condition.source, actual: 'false' });
    return differences;
  };

  return ({ entries, truncated }) => {
    const misses = new NearMisses<object>();
    let [count, cut] = [0, false];
    // Newest first, so that among equally near misses the latest are shown.
    for (const entry of entries.toReversed()) {
      if (protocol !== undefined && entry.protocol !== protocol) continue;
      const request = requestOf(entry);
      if (isUnaskedEnd(request, verification.method)) continue;
      const captures = pattern ? pattern.capture(request.segments) : [];
      const differences = captures && differencesOf(request, captures);
      cut ||=
        captures !== undefined &&
        entry.request.body_truncated === true &&
        (match?.body !== undefined || source !== undefined);
      if (differences?.length === 0 && (ofGrpc || matcher.test(request))) count++;
      else if (count < least) {
        const subject = { id: entry.id, method: request.method, path: request.path, url: request.url };
        misses.offer(subject, pattern, request, () => differences ?? differencesOf(request, undefined));
      }
    }
    return {
      ok: count >= least && count <= most,
      count,
      near_misses: count < least ? misses.nearest : [],
      truncated: truncated || cut,
    };
  };
}
