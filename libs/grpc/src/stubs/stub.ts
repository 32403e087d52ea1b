import { createHash } from 'node:crypto';
import {
  DefinitionCompiler,
  describeFault,
  type CompileContext,
  type GrpcStubDefinition,
  Report,
  stringifyJson,
} from '@mockforge/core';
import { grpcScopeNames } from '../calls/exchange.js';
import { memoised } from '../messages/fields.js';
import type { Method } from '../protos/method.js';
import { FittedStub } from './fitted-stub.js';

/**
 * A stub from a file or from the admin API. It is fitted to a method when it meets one, because protos may be replaced
 * after it was given, and a workspace may have its own.
 */
export class Stub {
  readonly source: 'file' | 'api';
  readonly maxUses: number;
  /** Set when uses must be counted. It changes with the definition, so an edited stub starts afresh. */
  readonly counterKey: string | undefined;
  readonly #specificity: number;

  /** Why it does not fit `method`, if it does not. */
  readonly fittedTo = memoised((method: Method): FittedStub | string => {
    const report = new Report();
    const fitted = this.fit(method, report);
    const [fault] = report.errors;
    return fault ? describeFault({ ...fault, place: undefined }) : fitted;
  });

  constructor(
    readonly id: string,
    readonly sequence: number,
    readonly definition: GrpcStubDefinition,
    private readonly context: Omit<CompileContext, 'report'>,
  ) {
    const { times, response, metadata, match, condition } = definition;
    this.source = context.source;
    this.maxUses = times ?? Infinity;
    if (times !== undefined || response.length > 1) {
      const version =
        this.source === 'api'
          ? sequence
          : createHash('sha256').update(stringifyJson(definition)).digest('hex').slice(0, 12);
      this.counterKey = `grpc-uses:${this.source}:${id}:${version}`;
    }
    const conditional = condition ?? response.find((each) => each.condition !== undefined);
    this.#specificity =
      (metadata === undefined ? 0 : 4) + (match === undefined ? 0 : 2) + (conditional === undefined ? 0 : 1);
  }

  isFor({ descriptor: { name, parent } }: Method): boolean {
    const { service, method } = this.definition;
    return method === name && (service === parent.typeName || service === parent.name);
  }

  /** Faults go to `report`. */
  fit(method: Method, report: Report): FittedStub {
    const { settings, templates } = this.context;
    const names = grpcScopeNames(Object.keys(settings.env), method.descriptor.input);
    const files = { directory: this.source === 'file' ? settings.directory : undefined, root: settings.filesRoot };
    return new FittedStub(this.definition, method, new DefinitionCompiler(templates, names, files, report));
  }

  /** Negative when this stub is tried before `other`, judged by what they ask of a request. */
  compareDemands(other: Stub): number {
    const byPriority = other.definition.priority - this.definition.priority;
    return byPriority || other.#specificity - this.#specificity;
  }
}
