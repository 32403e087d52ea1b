import {
  type Condition,
  DefinitionCompiler,
  type MockSettings,
  type OverrideDefinition,
  type PatchDefinition,
  placeOf,
  type Report,
  scopeNames,
  type StructuredTemplate,
  type TemplateEngine,
} from '@mockforge/core';
import { pointerKeys } from '../load/json-pointer.js';
import type { OperationEntry } from '../model/operation.js';
import type { Change } from './json-patch.js';
import { compileTarget, type Selector } from './targets.js';

/** Names one response's example. */
export interface ExampleAddress {
  readonly code: string;
  readonly type: string;
}

export interface OverrideStep {
  /** Such as `overrides[0].patch[1]`. */
  readonly name: string;
  readonly definition: PatchDefinition;
  /** Its pointers count from the operation, or from `example` when that is set. */
  readonly change: Change;
  /** Set when the step stays within one example. */
  readonly example: ExampleAddress | undefined;
  readonly template: StructuredTemplate | undefined;
}

const EXAMPLE_DEPTH = 5;

function exampleAt([responses, code = '', content, type = '', example]: readonly string[]): ExampleAddress | undefined {
  return responses === 'responses' && content === 'content' && example === 'example' ? { code, type } : undefined;
}

function compileStep(
  definition: PatchDefinition,
  name: string,
  merges: boolean,
  compiler: DefinitionCompiler,
): OverrideStep {
  const { op, value = null } = definition;
  const takes = op === 'move' || op === 'copy' ? 'from' : op === 'remove' ? undefined : 'value';
  for (const key of ['from', 'value'] as const) {
    if ((definition[key] !== undefined) === (key === takes)) continue;
    compiler.report.error({
      place: placeOf(definition, key),
      message: `${name}: ${op} ${key === takes ? 'needs' : 'takes no'} ${key}.`,
    });
  }
  const [path, from] = [pointerKeys(definition.path), pointerKeys(definition.from ?? definition.path)];
  const [target, source] = [exampleAt(path), exampleAt(from)];
  const example = target?.code === source?.code && target?.type === source?.type ? target : undefined;
  const depth = example ? EXAMPLE_DEPTH : 0;
  const template = example && compiler.at(definition, 'value', (site) => compiler.templates.structured(value, site));
  return {
    name,
    definition,
    example,
    template,
    change: { op, path: path.slice(depth), from: from.slice(depth), value, merges },
  };
}

/** Whether a step puts something else in the place of a whole example, which needs no request. */
export function setsWhole({ op, path, merges }: Change): boolean {
  return path.length === 0 && (op === 'remove' || ((op === 'add' || op === 'replace') && !merges));
}

/** A test of an example waits for the request, and by then the operation has been changed. */
function warnOfLateTests(steps: readonly OverrideStep[], report: Report): void {
  for (const { name, definition, example } of steps) {
    if (!example || definition.op !== 'test') continue;
    const unguarded = steps.find(
      ({ change, example: other }) =>
        change.op !== 'test' && (other?.code !== example.code || other.type !== example.type || setsWhole(change)),
    );
    if (unguarded)
      report.warn({
        place: placeOf(definition, 'path'),
        message: `${name}: a test of an example guards only changes inside it, so ${unguarded.definition.path} is changed even when it fails.`,
        fix: 'Move that step to a rule of its own, with `when` if it needs a condition.',
      });
  }
}

/** One rule of `overrides`, compiled. */
export class Override {
  readonly name: string;
  readonly when: Condition | undefined;
  readonly selectors = new Map<string, Selector>();
  readonly steps: readonly OverrideStep[];

  constructor(
    readonly definition: OverrideDefinition,
    index: number,
    compiler: DefinitionCompiler,
  ) {
    const { id, targets, mode, patch } = definition;
    this.name = `overrides[${index}]${id === undefined ? '' : ` (${id})`}`;
    this.when = compiler.condition(definition, 'when');
    for (const target of targets)
      compiler.at(definition, 'targets', () => this.selectors.set(target, compileTarget(target)));
    this.steps = patch.map((step, at) => compileStep(step, `${this.name}, patch[${at}]`, mode === 'merge', compiler));
    warnOfLateTests(this.steps, compiler.report);
  }

  selects(entry: OperationEntry): boolean {
    return [...this.selectors.values()].some((selects) => selects(entry));
  }
}

/** Faults go to `report`. */
export function compileOverrides(
  { overrides, env, directory, filesRoot: root }: MockSettings,
  templates: TemplateEngine,
  report: Report,
): Override[] {
  const compiler = new DefinitionCompiler(templates, scopeNames(Object.keys(env)), { directory, root }, report);
  return overrides.map((definition, index) => new Override(definition, index, compiler));
}
