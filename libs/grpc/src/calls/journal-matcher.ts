import {
  type BodyMatcher,
  type Client,
  compileBodyMatcher,
  type DefinitionCompiler,
  type Json,
  type MatchDefinition,
  type MockRequest,
  tryParseJson,
  type Workspace,
} from '@mockforge/core';
import type { Method } from '../protos/method.js';
import { MatchNormaliser } from '../stubs/match.js';
import { memberOf } from '../stubs/walk.js';
import { GrpcExchange } from './exchange.js';

/** A verification's `match.body`, read as a stub's `match` is. Undefined after a fault. */
export function compileMessageMatcher(
  match: MatchDefinition,
  method: Method,
  compiler: DefinitionCompiler,
): BodyMatcher | undefined {
  return compiler.at(match, 'body', (site) => {
    const written = memberOf(match, 'body', 'match');
    return compileBodyMatcher(new MatchNormaliser(method.codec, site).normalise(method.descriptor.input, written));
  });
}

/** A journalled message, as the stubs saw it. */
export function exchangeOf(request: MockRequest, method: Method, workspace: Workspace, client: Client): GrpcExchange {
  const message: Json = tryParseJson(request.body.text) ?? null;
  return new GrpcExchange(request, workspace, client, method.descriptor.input, message);
}
