import { createHash } from 'node:crypto';
import { compileHttpChaos, type HttpChaos } from '../chaos/index.js';
import { type RouteDefinition, RouteResponseDefinition } from '../config/index.js';
import { Refusal } from '../errors/index.js';
import { stringifyJson } from '../json/index.js';
import { type Difference, PathPattern, RequestMatcher } from '../matching/index.js';
import type { Exchange } from '../pipeline/index.js';
import type { Condition } from '../templates/index.js';
import type { MockSummary } from '../workspaces/index.js';
import type { DefinitionCompiler } from './compiler.js';
import { groundedBodiesOf } from './grounded-content.js';
import { Reply } from './reply.js';

export interface RouteIdentity {
  readonly id: string;
  readonly source: 'file' | 'api';
  /** Among a file's routes the lower wins, and among stubs the higher: the newer. */
  readonly sequence: number;
}

function versionOf(definition: RouteDefinition, { source, sequence }: RouteIdentity): string | number {
  return source === 'api'
    ? sequence
    : createHash('sha256').update(stringifyJson(definition)).digest('hex').slice(0, 12);
}

/** A route from a file or a stub from the admin API, compiled. */
export class Route {
  readonly id: string;
  readonly pattern: PathPattern;
  readonly matcher: RequestMatcher;
  readonly summary: MockSummary;
  readonly maxUses: number;
  /** False for one that only adds latency or faults to what something else answers. */
  readonly answers: boolean;
  readonly chaos: HttpChaos | undefined;
  /** Whether its chaos can be decided on only once the request's body has been read. */
  readonly chaosNeedsBody: boolean;
  /** Set when uses must be counted. */
  readonly counterKey: string | undefined;
  readonly #condition: Condition | undefined;
  readonly #replies: readonly Reply[];
  readonly #priority: number;
  readonly #specificity: string;

  constructor(
    definition: RouteDefinition,
    readonly identity: RouteIdentity,
    compiler: DefinitionCompiler,
  ) {
    const { path, condition, match, times, rag, response = rag ? [new RouteResponseDefinition()] : [] } = definition;
    this.id = identity.id;
    this.pattern =
      compiler.at(definition, 'path', () => new PathPattern(path, { wildcards: true })) ??
      new PathPattern('/', { wildcards: false });
    this.matcher = new RequestMatcher(definition, compiler.report);
    this.summary = {
      protocol: 'http',
      method: this.matcher.method ?? 'ANY',
      path,
      source: identity.source,
      id: this.id,
    };
    this.#condition = compiler.condition(definition, 'condition');
    // It changes with the definition, so an edited route starts afresh.
    let stateKey: string | undefined;
    const keyOfState = (): string => (stateKey ??= `${identity.source}:${this.id}:${versionOf(definition, identity)}`);
    const grounded = groundedBodiesOf(definition, response, compiler);
    this.#replies = response.map(
      (each, index) => new Reply(each, compiler, () => `${keyOfState()}:${index}`, grounded[index]),
    );
    this.answers = response.length > 0;
    const chaosKey = definition.latency ? 'latency' : 'fault_injection';
    this.chaos = compiler.at(definition, chaosKey, () => compileHttpChaos(definition, `the route ${this.id}`));
    this.maxUses = times ?? Infinity;
    if (times !== undefined || response.length > 1) this.counterKey = `uses:${keyOfState()}`;
    this.#priority = definition.priority;
    const conditional = condition !== undefined || this.#replies.some((reply) => reply.condition);
    this.chaosNeedsBody = this.chaos !== undefined && (this.answers || conditional || match?.body !== undefined);
    const demands = [
      this.matcher.method,
      Object.keys(match?.query ?? {})[0],
      Object.keys(match?.headers ?? {})[0],
      match?.body,
    ];
    // A route for GET also answers HEAD, and must not hide one that is written for it.
    const merits = [...demands.map((demand) => demand !== undefined), conditional, this.matcher.method === 'HEAD'];
    this.#specificity = `${this.pattern.rank} ${merits.map((has) => Number(!has)).join('')}`;
  }

  /** Negative when this route is tried before `other`, judged by what they ask of a request. */
  compareDemands(other: Route): number {
    if (this.#priority !== other.#priority) return other.#priority - this.#priority;
    return this.#specificity === other.#specificity ? 0 : this.#specificity < other.#specificity ? -1 : 1;
  }

  /** The replies that may answer, in turn; undefined when the route does not match. The path must have matched. */
  repliesFor(exchange: Exchange): readonly Reply[] | undefined {
    if (!this.matcher.test(exchange.request) || this.#condition?.test(exchange) === false) return undefined;
    const replies = this.#replies.filter((reply) => reply.condition?.test(exchange) ?? true);
    return replies.length > 0 || !this.answers ? replies : undefined;
  }

  /** Why this route did not answer, the path aside. */
  differences(exchange: Exchange): Difference[] {
    const differences = this.matcher.differences(exchange.request);
    const captures = this.pattern.capture(exchange.request.segments);
    if (!captures) return differences;
    exchange.pathParameters = { names: this.pattern.names, captures };
    const fails = (condition: Condition | undefined): condition is Condition => {
      try {
        return condition?.test(exchange) === false;
      } catch (error) {
        if (error instanceof Refusal) return true;
        throw error;
      }
    };
    const ofReplies = this.#replies.map((reply) => reply.condition);
    for (const { source } of [this.#condition, ...(ofReplies.every(fails) ? ofReplies : [])].filter(fails)) {
      differences.push({ in: 'condition', expected: source, actual: 'false' });
    }
    if (differences.length === 0)
      differences.push({ in: 'times', expected: `at most ${this.maxUses} uses`, actual: 'all used' });
    return differences;
  }
}
