import {
  type BodyMatcher,
  compileBodyMatcher,
  type Condition,
  type DefinitionCompiler,
  type Difference,
  type GrpcStubDefinition,
  Refusal,
  RequestMatcher,
} from '@mockforge/core';
import type { GrpcExchange } from '../calls/exchange.js';
import type { Method } from '../protos/method.js';
import { messageAnchors, metadataAnchor, type StubAnchor } from './anchors.js';
import { MatchNormaliser } from './match.js';
import { compileResponse, type Response } from './response.js';
import { memberOf } from './walk.js';

const NO_RESPONSES: readonly Response[] = [];

/** A stub, compiled against the messages of one method. Faults go to the compiler's report. */
export class FittedStub {
  readonly anchors: StubAnchor[];
  readonly #metadata: RequestMatcher;
  readonly #message: BodyMatcher | undefined;
  readonly #condition: Condition | undefined;
  readonly #responses: readonly Response[];

  constructor(definition: GrpcStubDefinition, method: Method, compiler: DefinitionCompiler) {
    const { match, metadata, response } = definition;
    this.#metadata = new RequestMatcher({ match: { headers: metadata } }, compiler.report);
    this.anchors = this.#metadata.anchors.map(metadataAnchor);
    this.#message =
      match === undefined || match === null
        ? undefined
        : compiler.at(definition, 'match', (site) => {
            const normaliser = new MatchNormaliser(method.codec, site);
            const normalised = normaliser.normalise(method.descriptor.input, memberOf(definition, 'match', ''));
            for (const anchor of messageAnchors(normalised)) this.anchors.push(anchor);
            return compileBodyMatcher(normalised);
          });
    this.#condition = compiler.condition(definition, 'condition');
    this.#responses = response.map((each) => compileResponse(each, method, compiler));
  }

  /** The responses that may answer, in turn; none when the stub does not match. */
  responsesFor(exchange: GrpcExchange): readonly Response[] {
    const matches =
      this.#message?.(exchange.message, false) !== false &&
      this.#metadata.test(exchange.request) &&
      this.#condition?.test(exchange) !== false;
    return matches ? this.#responses.filter(({ condition }) => condition?.test(exchange) ?? true) : NO_RESPONSES;
  }

  /** Empty when it matches. */
  differences(exchange: GrpcExchange): Difference[] {
    const differences = this.#metadata.differences(exchange.request);
    this.#message?.(exchange.message, false, differences);
    const fails = (condition: Condition | undefined): condition is Condition => {
      try {
        return condition?.test(exchange) === false;
      } catch (error) {
        if (error instanceof Refusal) return true;
        throw error;
      }
    };
    const ofResponses = this.#responses.map(({ condition }) => condition);
    for (const { source } of [this.#condition, ...(ofResponses.every(fails) ? ofResponses : [])].filter(fails))
      differences.push({ in: 'condition', expected: source, actual: 'false' });
    return differences;
  }
}
