import { InputError } from '../errors/index.js';
import type { Block, Evaluate, Frame } from '../expressions/compiled.js';
import type { ExpressionCompiler } from '../expressions/compiler.js';
import { checkOutputSize, TEMPLATE_LIMITS } from '../expressions/limits.js';
import { entriesOf, finiteArgument, isMissing, isTruthy, plain } from '../expressions/values.js';
import type { BlockHead } from './tags.js';

export type Render = Evaluate<string>;

/** What is left of one rendering's loop iterations. Rendering is synchronous, so a template needs only one. */
export interface Budget {
  iterations: number;
}

/** The two halves of a block, compiled. */
export interface Branches {
  readonly body: Render;
  readonly otherwise: Render;
}

/** What a block's body can refer to; nothing new for `if` and `unless`. */
export function blockOf({ name, parameters }: BlockHead): Block | undefined {
  if (name === 'if' || name === 'unless') return undefined;
  return { setsContext: name !== 'repeat', loops: name !== 'with', parameters };
}

/** How many turns a loop takes, and what each is about. */
interface Turns {
  readonly count: number;
  enter(frame: Frame): void;
}

function itemsOf(subject: unknown): Turns {
  const entries: [string | number, unknown][] = Array.isArray(subject) ? [...subject.entries()] : entriesOf(subject);
  return {
    count: entries.length,
    enter(frame) {
      [frame.key, frame.value] = entries[frame.index] as [string | number, unknown];
    },
  };
}

function timesOf(subject: unknown): Turns {
  const times = plain(subject);
  return {
    count: isMissing(times) || times === '' ? 0 : Math.floor(finiteArgument(times)),
    enter(frame) {
      frame.key = frame.value = frame.index;
    },
  };
}

function checkIterations(count: number, left: number): void {
  if (count > left)
    throw new InputError({ message: `Loops may run at most ${TEMPLATE_LIMITS.loopIterations} times in all.` });
}

function compileLoop(turnsOf: Evaluate<Turns>, { body, otherwise }: Branches, budget: Budget): Render {
  return (scope, parent) => {
    const turns = turnsOf(scope, parent);
    const { count } = turns;
    if (count <= 0) return otherwise(scope, parent);
    checkIterations(count, budget.iterations);
    budget.iterations -= count;
    let output = '';
    for (
      const frame: Frame = { parent, value: undefined, key: 0, index: 0, count };
      frame.index < count;
      frame.index++
    ) {
      turns.enter(frame);
      output += body(scope, frame);
      checkOutputSize(output.length);
    }
    return output;
  };
}

export function compileSection(
  head: BlockHead,
  branches: Branches,
  compiler: ExpressionCompiler,
  budget: Budget,
): Render {
  const { body, otherwise } = branches;
  if (blockOf(head) === undefined) {
    const test = compiler.test(head.subject);
    const wanted = head.name === 'if';
    return (scope, frame) => (test(scope, frame) === wanted ? body(scope, frame) : otherwise(scope, frame));
  }
  const subject = compiler.reference(head.subject);
  if (head.name === 'with') {
    return (scope, parent) => {
      const value = subject(scope, parent);
      // Handlebars' `with`, unlike its `if`, accepts zero.
      if (value !== 0 && !isTruthy(value)) return otherwise(scope, parent);
      return body(scope, { parent, value, key: 0, index: 0, count: 1 });
    };
  }
  if (head.name === 'repeat' && head.subject.type === 'literal') {
    checkIterations(timesOf(head.subject.value).count, TEMPLATE_LIMITS.loopIterations);
  }
  const turnsOf = head.name === 'repeat' ? timesOf : itemsOf;
  return compileLoop((scope, frame) => turnsOf(subject(scope, frame)), branches, budget);
}
