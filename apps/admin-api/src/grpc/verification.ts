import {
  type BodyMatcher,
  type Catalog,
  DefinitionCompiler,
  type Difference,
  GRPC_STREAM_END,
  type MockRequest,
  NO_CLIENT,
  Report,
  RequestMatcher,
  type RequestPattern,
  type Workspace,
} from '@mockforge/core';
import { compileMessageMatcher, exchangeOf, GrpcMocks, grpcScopeNames, type Method } from '@mockforge/grpc';

/** Whether a verification is of gRPC calls alone. */
export function isOfGrpc({ protocol, path }: { protocol?: string; path?: string }, { layers }: Workspace): boolean {
  return protocol === undefined ? path !== undefined && !!new GrpcMocks(layers).method(path) : protocol === 'grpc';
}

/** The end of a stream is no message, so it counts only where it is asked for. */
export const isUnaskedEnd = ({ protocol, method }: MockRequest, asked: string | undefined): boolean =>
  protocol === 'grpc' && method === GRPC_STREAM_END && asked?.toUpperCase() !== method;

/** Compares journalled messages as a gRPC stub would: by their types, under either spelling. Faults go to `report`. */
export function compileGrpcDifferences(
  verification: RequestPattern & { path?: string },
  catalog: Catalog,
  workspace: Workspace,
  report: Report,
): (request: MockRequest) => Difference[] {
  const { method: verb, path = '', match } = verification;
  const { env, filesRoot: root } = catalog.settings;
  const mocks = new GrpcMocks(workspace.layers);
  const named = mocks.method(path);
  const names = grpcScopeNames(Object.keys(env), named?.descriptor.input);
  const compilerFor = (faults: Report): DefinitionCompiler =>
    new DefinitionCompiler(catalog.templates, names, { root }, faults);
  const condition = compilerFor(report).condition(verification, 'condition');
  const withoutBody = new RequestMatcher({ method: verb, match: { ...match, body: undefined } }, report);
  const untyped = new RequestMatcher(verification, new Report());

  // A field that the one method lacks is a mistake; among several methods it only rules some out.
  const matchers = new Map<Method, BodyMatcher | undefined>();
  const matcherOf = (method: Method): BodyMatcher | undefined => {
    if (match?.body !== undefined && !matchers.has(method))
      matchers.set(method, compileMessageMatcher(match, method, compilerFor(method === named ? report : new Report())));
    return matchers.get(method);
  };
  if (named) matcherOf(named);

  return (request) => {
    const method = mocks.method(request.path);
    const exchange = method && exchangeOf(request, method, workspace, NO_CLIENT);
    const matcher = method && matcherOf(method);
    const differences = (matcher ? withoutBody : untyped).differences(request);
    matcher?.(exchange?.message, false, differences);
    if (condition && !(exchange && condition.test(exchange)))
      differences.push({ in: 'condition', expected: condition.source, actual: 'false' });
    return differences;
  };
}
