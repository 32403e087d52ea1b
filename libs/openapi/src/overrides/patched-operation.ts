import {
  type Exchange,
  isObject,
  type Json,
  type JsonObject,
  parseMediaType,
  Refusal,
  stringifyJson,
} from '@mockforge/core';
import type { ApiDocument } from '../load/api-document.js';
import { childAt, pointerKeys } from '../load/json-pointer.js';
import { readDetails } from '../model/list-operations.js';
import type { Content, OperationEntry } from '../model/operation.js';
import { applyChange, type Change, PatchError } from './json-patch.js';
import { type ExampleAddress, type Override, type OverrideStep, setsWhole } from './override.js';

/** Why a rule cannot be applied to an operation. */
export interface Misfit {
  readonly step: OverrideStep;
  readonly cause: string;
  /** The operation merely lacks the response, as is usual among the several that one path or tag selects. */
  readonly elsewhere: boolean;
}

/** Changes a body that has been rendered or generated. @throws Refusal */
export type BodyPatch = (value: Json, generated: boolean, exchange: Exchange) => Json;

const essenceOf = (type: string): string => parseMediaType(type).essence;
const isAt = ({ example }: OverrideStep, code: string, type: string): boolean =>
  example?.code.toUpperCase() === code.toUpperCase() && essenceOf(example.type) === essenceOf(type);

/** Applies one rule's steps, all or none. Undefined when a `test` fails. */
function applySteps(
  value: Json,
  steps: readonly OverrideStep[],
  apply: (value: Json, step: OverrideStep) => Json | undefined,
): Json | undefined {
  return steps.reduce<Json | undefined>((at, step) => (at === undefined ? at : apply(at, step)), value);
}

/**
 * An operation under some rules. A step that reaches inside an example waits for the request, since the example may hold
 * templates or be generated; any other changes the operation itself.
 */
export class PatchedOperation {
  constructor(
    readonly entry: OperationEntry,
    private readonly document: ApiDocument,
    readonly applied: readonly Override[] = [],
    /** A list for each rule. */
    private readonly bodySteps: readonly (readonly OverrideStep[])[] = [],
  ) {}

  /** With one more rule; unchanged when one of its tests fails. */
  with(override: Override): PatchedOperation | Misfit {
    let { entry, bodySteps } = this;
    bodySteps = [...bodySteps, []];
    for (const step of override.steps) {
      const { example, change } = step;
      const response =
        example && readDetails(entry, this.document).responses.find(({ code }) => code === example.code.toUpperCase());
      const content = response?.contents.find(({ type }) => isAt(step, response.code, type));
      if (example && (!response || (!content && !(setsWhole(change) && change.op === 'add'))))
        return { step, cause: `it has no response ${example.code} of the type ${example.type}`, elsewhere: true };
      try {
        if (example && !setsWhole(change)) {
          bodySteps = bodySteps.with(-1, [...(bodySteps.at(-1) ?? []), step]);
          checkAgainstExample(content as Content, stepsAt(bodySteps, example));
          continue;
        }
        const made = example
          ? this.#changeOfExample(change, { code: example.code, type: content?.type ?? example.type })
          : change;
        const raw = applyChange(
          entry.raw,
          { ...made, value: this.#linked(made.value) },
          { resolve: (node) => this.document.object(node), lenient: example !== undefined },
        );
        if (raw === undefined) return this;
        entry = { ...entry, raw: raw as JsonObject };
        if (change.op !== 'test' && !change.merges)
          bodySteps = bodySteps.map((steps) => steps.filter((earlier) => !replaces(step, earlier)));
      } catch (error) {
        if (!(error instanceof PatchError)) throw error;
        return { step, cause: error.message, elsewhere: false };
      }
    }
    return new PatchedOperation(entry, this.document, [...this.applied, override], bodySteps);
  }

  /** Undefined when no step reaches into that response's example. */
  bodyPatchOf(code: string, type: string): BodyPatch | undefined {
    const rules = stepsAt(this.bodySteps, { code, type });
    if (rules.length === 0) return undefined;
    return (body, generated, exchange) => {
      const apply = (value: Json, { name, change, template }: OverrideStep): Json | undefined => {
        try {
          return applyChange(value, { ...change, value: template?.value(exchange) ?? null }, { lenient: generated });
        } catch (error) {
          if (!(error instanceof PatchError)) throw error;
          throw new Refusal('override_failed', `${name} cannot be applied to this answer: ${error.message}.`);
        }
      };
      return rules.reduce((value, steps) => applySteps(value, steps, apply) ?? value, body);
    };
  }

  /** Swagger 2 keeps its examples elsewhere, and a patch is written as for OpenAPI 3 all the same. */
  #changeOfExample(change: Change, { code, type }: ExampleAddress): Change {
    const within = this.document.dialect === 'swagger-2' ? ['examples', type] : ['content', type, 'example'];
    return { ...change, path: ['responses', code, ...within] };
  }

  /** A value from the config is no part of the document, so its references to the document are followed here. */
  #linked(value: Json): Json {
    if (Array.isArray(value)) return value.map((item) => this.#linked(item));
    if (!isObject(value) || !stringifyJson(value).includes('"$ref"')) return value;
    if (typeof value.$ref !== 'string' || !value.$ref.startsWith('#/'))
      return Object.fromEntries(Object.entries(value).map(([key, child = null]) => [key, this.#linked(child)]));
    const target = pointerKeys(value.$ref).reduce<Json | undefined>(childAt, this.document.root);
    if (target === undefined) throw new PatchError(`the document has no ${value.$ref}`);
    return target;
  }
}

function stepsAt(rules: readonly (readonly OverrideStep[])[], { code, type }: ExampleAddress): OverrideStep[][] {
  return rules.map((steps) => steps.filter((step) => isAt(step, code, type))).filter((steps) => steps.length > 0);
}

/** Whether `step` puts something else in the place of the example that `earlier` has changed. */
function replaces({ example, definition: { path } }: OverrideStep, earlier: OverrideStep): boolean {
  return example ? isAt(earlier, example.code, example.type) : earlier.definition.path.startsWith(`${path}/`);
}

/** Finds at load what would fail on every request. @throws PatchError */
function checkAgainstExample({ examples: [example] }: Content, rules: readonly (readonly OverrideStep[])[]): void {
  const written = example?.holder[example.key];
  if (typeof written !== 'object' || written === null) return;
  try {
    rules.reduce<Json>(
      (value, steps) => applySteps(value, steps, (at, { change }) => applyChange(at, change)) ?? value,
      written,
    );
  } catch (error) {
    // A template may turn into anything.
    if (!(error instanceof PatchError && typeof error.blocker === 'string' && error.blocker.includes('{{')))
      throw error;
  }
}
