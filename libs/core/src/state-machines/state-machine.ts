import type { StateDefinition, StatefulConfig, StateMachineDefinition, TransitionDefinition } from '../config/index.js';
import { closestName } from '../errors/index.js';
import { PathPattern } from '../matching/index.js';
import type { MockRequest } from '../messages/index.js';
import type { Exchange, PathParameters } from '../pipeline/index.js';
import { type DefinitionCompiler, Reply } from '../routes/index.js';
import { isComplete, placedLike, placeOf } from '../shapes/index.js';
import type { Condition } from '../templates/index.js';
import type { MockSummary } from '../workspaces/index.js';
import { compileIdSources, type IdSource } from './id-extractor.js';

/** In `from_state`: a resource not seen before, and any resource. */
export const UNSEEN = 'initial';
const ANY_STATE = '*';

export interface Transition {
  readonly method: string;
  readonly pattern: PathPattern;
  readonly from: readonly string[];
  readonly to: string;
  readonly condition: Condition | undefined;
}

export interface Trigger {
  readonly transition: Transition;
  readonly pathParameters: PathParameters;
}

function parametersOf(pattern: PathPattern, { segments }: MockRequest): PathParameters | undefined {
  const captures = pattern.capture(segments);
  return captures && { names: pattern.names, captures };
}

const DEFAULT_STATUS = 200;

function replyOf({ response }: StateDefinition, compiler: DefinitionCompiler): Reply | undefined {
  if (!response) return undefined;
  const { status_code: status = response.status, body_template: template, body } = response;
  if (template !== undefined && body !== undefined)
    compiler.report.error({
      place: placeOf(response, 'body'),
      message: 'A response has both body and body_template.',
      fix: 'Keep one.',
    });
  if (status !== response.status && response.status !== DEFAULT_STATUS)
    compiler.report.warn({
      place: placeOf(response, 'status'),
      message: 'A response has both status and status_code, and the second is used.',
      fix: 'Keep one.',
    });
  return new Reply(placedLike({ ...response, status, body: template ?? body }, response), compiler);
}

/** A state machine, compiled. Which state each resource is in is live state, and is not kept here. */
export class StateMachine {
  readonly name: string;
  readonly initialState: string;
  /** Every state, with its response if it has one. */
  readonly replies = new Map<string, Reply | undefined>();
  readonly transitions: readonly Transition[];
  readonly idSources: readonly IdSource[];
  readonly #resourcePaths: readonly PathPattern[];

  /** Faults go to the compiler's report. */
  constructor(definition: StateMachineDefinition, compiler: DefinitionCompiler) {
    this.name = definition.name;
    this.initialState = definition.initial_state;
    for (const state of definition.states) {
      if (this.replies.has(state.name))
        compiler.report.error({
          place: placeOf(state, 'name'),
          message: `Two states have the name "${state.name}".`,
          fix: 'Rename one.',
        });
      this.replies.set(state.name, replyOf(state, compiler));
    }
    this.#checkState(this.initialState, definition, 'initial_state', compiler);
    this.idSources = compileIdSources(definition.resource_id_extract, compiler);
    this.transitions = definition.transitions.flatMap(
      (transition) => this.#compileTransition(transition, compiler) ?? [],
    );
    const { resource_path: written } = definition;
    const paths =
      written === undefined
        ? new Set(this.transitions.flatMap(({ pattern }) => this.#upToId(pattern) ?? []))
        : [written];
    this.#resourcePaths = [...paths].flatMap(
      (path) => compiler.at(definition, 'resource_path', () => new PathPattern(path, { wildcards: true })) ?? [],
    );
  }

  get summaries(): MockSummary[] {
    const summary = (method: string, { source: path }: PathPattern, text: string): MockSummary => ({
      protocol: 'http',
      method,
      path,
      source: 'file',
      id: this.name,
      summary: text,
    });
    return [
      ...this.transitions.map(({ method, pattern, from, to }) =>
        summary(method, pattern, `${from.join(' or ')} to ${to}`),
      ),
      ...this.#resourcePaths.map((pattern) => summary('GET', pattern, "The resource's state")),
    ];
  }

  /** The transitions at the request's method and path, in their order. Their conditions are not yet tested. */
  triggersOf(request: MockRequest): Trigger[] {
    return this.transitions.flatMap((transition) => {
      const pathParameters =
        transition.method === request.method ? parametersOf(transition.pattern, request) : undefined;
      return pathParameters ? { transition, pathParameters } : [];
    });
  }

  /** Set when the request reads a resource. */
  readingOf(request: MockRequest): PathParameters | undefined {
    if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
    return this.#resourcePaths.map((pattern) => parametersOf(pattern, request)).find((each) => each !== undefined);
  }

  idOf(exchange: Exchange): string | undefined {
    for (const source of this.idSources) {
      const id = source.read(exchange);
      if (id) return id;
    }
    return undefined;
  }

  /** `stored` is undefined for a resource not seen before. */
  allows({ from }: Transition, stored: string | undefined): boolean {
    return from.includes(stored ?? UNSEEN) || from.includes(stored ?? this.initialState) || from.includes(ANY_STATE);
  }

  #compileTransition(definition: TransitionDefinition, compiler: DefinitionCompiler): Transition | undefined {
    const { method, path_pattern: path, from_state: from, to_state: to } = definition;
    for (const state of from)
      if (state !== UNSEEN && state !== ANY_STATE) this.#checkState(state, definition, 'from_state', compiler);
    this.#checkState(to, definition, 'to_state', compiler);
    const pattern = compiler.at(definition, 'path_pattern', () => new PathPattern(path, { wildcards: true }));
    const condition = compiler.condition(definition, 'condition');
    const [first] = this.idSources;
    if (
      pattern &&
      first &&
      !from.includes(UNSEEN) &&
      this.idSources.every(({ parameter }) => parameter !== undefined && !pattern.names.includes(parameter))
    ) {
      compiler.report.error({
        place: placeOf(definition, 'path_pattern'),
        message: `This path lacks ${first.description}, which holds the resource's id.`,
        fix: `Add it, or set from_state to ${UNSEEN} so that an id is made.`,
      });
    }
    return pattern && { method: method.toUpperCase(), pattern, from, to, condition };
  }

  #checkState(name: string, definition: object, key: string, { report }: DefinitionCompiler): void {
    if (this.replies.has(name)) return;
    const known = [...this.replies.keys()];
    const near = closestName(name, known);
    report.error({
      place: placeOf(definition, key),
      message: `The machine ${this.name} has no state "${name}".`,
      fix: near === undefined ? `Its states are ${known.join(', ')}.` : `Did you mean "${near}"?`,
    });
  }

  #upToId({ source }: PathPattern): string | undefined {
    const segments = source.split('/');
    const last = segments.findIndex((segment) =>
      this.idSources.some(({ parameter }) => parameter !== undefined && segment.includes(`{${parameter}}`)),
    );
    return last === -1 ? undefined : segments.slice(0, last + 1).join('/');
  }
}

/** By name. Faults go to the compiler's report. */
export function compileStateMachines(
  { enabled, state_machines: definitions }: StatefulConfig,
  compiler: DefinitionCompiler,
): Map<string, StateMachine> {
  const machines = new Map<string, StateMachine>();
  // One that lacks a required key has been reported already.
  for (const definition of enabled ? definitions.filter(isComplete) : []) {
    if (machines.has(definition.name))
      compiler.report.error({
        place: placeOf(definition, 'name'),
        message: `Two state machines have the name "${definition.name}".`,
        fix: 'Rename one.',
      });
    machines.set(definition.name, new StateMachine(definition, compiler));
  }
  return machines;
}
