import { InputError } from '../errors/index.js';
import { member, setMember, textOf } from '../json/index.js';
import { compileCall } from './calls.js';
import type { Block, Compiler, Evaluate, Surroundings } from './compiled.js';
import { compileJsonPath, type JsonPath } from './json-path.js';
import { callsFunction, compileLoopData, compileVariable, contextOf, readMembers, siteName } from './names.js';
import { ARITHMETIC, COMPARISONS, concatenate, subtract } from './operators.js';
import type { FunctionLibrary, Site } from './scope.js';
import { pathOf, stringOf, type Syntax, type SyntaxOf } from './syntax.js';
import { instantMs, isoWriter } from './time.js';
import { isMissing, isTruthy, numberOf, plain, readMember } from './values.js';

/** A JSONPath query, ready to run on the request's body. */
interface Selection {
  readonly singular: boolean;
  readonly select: Evaluate<unknown[]>;
}

const LENGTH = /(?<!\.)\.length$/;

/** Whether a sum holds quoted text, which makes `'00' + 7` join where `request.query.a + 7` adds. */
function isText(node: Syntax): boolean {
  if (node.type === 'BinaryExpression') return node.operator === '+' && (isText(node.right) || isText(node.left));
  return stringOf(node) !== undefined;
}

/** Turns syntax into closures. The kinds of node handled here are all that an expression can do. */
export class ExpressionCompiler implements Compiler {
  readonly site: Site;
  readonly libraries: readonly FunctionLibrary[];
  readonly inText: boolean;
  readonly blocks: readonly Block[];

  constructor({ site, libraries, inText, blocks }: Surroundings) {
    this.site = site;
    this.libraries = libraries;
    this.inText = inText;
    this.blocks = blocks;
  }

  inside(block: Block): ExpressionCompiler {
    return this.#within([block, ...this.blocks]);
  }

  value(node: Syntax): Evaluate {
    const reference = this.reference(node);
    return node.type === 'literal' ? reference : (scope, frame) => plain(reference(scope, frame));
  }

  test(node: Syntax): Evaluate<boolean> {
    if (node.type === 'jsonPath' && !LENGTH.test(node.source)) {
      const { select } = this.#selection(node.source);
      return (scope) => select(scope).length > 0;
    }
    if (node.type === 'BinaryExpression' && (node.operator === '&&' || node.operator === '||')) {
      const [left, right] = [this.test(node.left), this.test(node.right)];
      if (node.operator === '&&') return (scope, frame) => left(scope, frame) && right(scope, frame);
      return (scope, frame) => left(scope, frame) || right(scope, frame);
    }
    const value = this.value(node);
    return (scope, frame) => isTruthy(value(scope, frame));
  }

  reference(node: Syntax): Evaluate {
    switch (node.type) {
      case 'literal':
        return () => node.value;
      case 'duration':
        return () => node.ms;
      case 'name':
      case 'member':
      case 'context':
      case 'data':
        return this.#access(node, [], false);
      case 'jsonPath': {
        const { singular, select } = this.#selection(node.source);
        return singular ? (scope) => select(scope)[0] : select;
      }
      case 'call':
        return compileCall(node, this);
      case 'list': {
        const items = node.items.map((item) => this.value(item));
        return (scope, frame) => items.map((item) => item(scope, frame) ?? null);
      }
      case 'record':
        return this.#record(node);
      case 'UnaryExpression':
        return this.#unary(node);
      case 'BinaryExpression':
        return this.#binary(node);
      case 'ConditionalExpression': {
        const [test, yes, no] = [this.test(node.test), this.reference(node.consequent), this.reference(node.alternate)];
        return (scope, frame) => (test(scope, frame) ? yes(scope, frame) : no(scope, frame));
      }
    }
  }

  #within(blocks: readonly Block[]): ExpressionCompiler {
    return new ExpressionCompiler({ site: this.site, libraries: this.libraries, inText: this.inText, blocks });
  }

  /** The members `keys` of `node`. A whole dotted name is gathered first, since it may be a function's. */
  #access(node: Syntax, keys: readonly string[], hasSuffix: boolean): Evaluate {
    if (node.type === 'name') return this.#name([node.name, ...keys], hasSuffix);
    if (node.type === 'member') {
      const fixed = stringOf(node.key);
      if (fixed !== undefined) return this.#access(node.object, [fixed, ...keys], hasSuffix);
      const [object, key] = [this.#access(node.object, [], true), this.value(node.key)];
      return readMembers((scope, frame) => readMember(object(scope, frame), textOf(key(scope, frame))), keys);
    }
    if (node.type === 'data' && (node.name !== 'root' || keys.length === 0)) {
      return readMembers(compileLoopData(node, this), keys);
    }
    if (node.type === 'data') return this.#within([]).#name(keys, hasSuffix);
    if (node.type !== 'context') return readMembers(this.reference(node), keys);
    const context = contextOf(this, node.up);
    if (context) return readMembers(context, keys);
    // One step out of the outermost block lie the site's own names.
    if (node.up > 0 && keys.length > 0 && contextOf(this, node.up - 1)) return this.#within([]).#name(keys, hasSuffix);
    throw new InputError({
      message: 'this and ../ have no value here.',
      fix: 'Use them inside {{#each}} or {{#with}}.',
    });
  }

  #name(path: readonly string[], hasSuffix: boolean): Evaluate {
    if (callsFunction(path, this)) {
      return compileCall({ type: 'call', callee: { type: 'name', name: path.join('.') }, args: [] }, this);
    }
    return compileVariable(path, hasSuffix, this);
  }

  #selection(source: string): Selection {
    const document = siteName(Object.hasOwn(this.site.names, '$') ? ['$'] : ['request', 'body'], true, this);
    if (document instanceof InputError) {
      throw new InputError({ message: `${source} has no request body to select from here.` });
    }
    const run =
      (query: JsonPath): Evaluate<unknown[]> =>
      (scope) =>
        query.select(plain(document(scope)));
    const query = compileJsonPath(source);
    if (!query.singular || !LENGTH.test(source)) return { singular: query.singular, select: run(query) };
    const owners = run(compileJsonPath(source.replace(LENGTH, '')));
    return { singular: true, select: (scope) => owners(scope).map((owner) => readMember(owner, 'length')) };
  }

  #record({ entries }: SyntaxOf<'record'>): Evaluate {
    const members = entries.map(([key, value]) => [key, this.value(value)] as const);
    return (scope, frame) => {
      const record: Record<string, unknown> = {};
      for (const [key, value] of members) setMember(record, key, value(scope, frame));
      return record;
    };
  }

  #unary({ operator, argument }: SyntaxOf<'UnaryExpression'>): Evaluate {
    if (operator === '!') {
      const test = this.test(argument);
      return (scope, frame) => !test(scope, frame);
    }
    const value = this.value(argument);
    if (operator === '-') return (scope, frame) => subtract(0, value(scope, frame));
    return (scope, frame) => numberOf(value(scope, frame));
  }

  #binary(node: SyntaxOf<'BinaryExpression'>): Evaluate {
    const { operator } = node;
    const compare = member(COMPARISONS, operator);
    if (compare) return this.#comparison(node, compare);
    if (node.right.type === 'duration' && (operator === '+' || operator === '-')) {
      return this.#shifted(node.left, operator === '+' ? node.right.ms : -node.right.ms);
    }
    const [left, right] = [this.value(node.left), this.value(node.right)];
    const calculate = isText(node) ? concatenate : member(ARITHMETIC, operator);
    if (calculate) return (scope, frame) => calculate(left(scope, frame), right(scope, frame));
    const keepsLeft = (value: unknown): boolean =>
      operator === '??' ? !isMissing(value) && value !== '' : isTruthy(value) === (operator === '||');
    return (scope, frame) => {
      const value = left(scope, frame);
      return keepsLeft(value) ? value : right(scope, frame);
    };
  }

  /** A query that may select several values passes when any of them does. */
  #comparison(node: SyntaxOf<'BinaryExpression'>, compare: (a: unknown, b: unknown) => boolean): Evaluate {
    const [left, right] = [this.value(node.left), this.value(node.right)];
    const [leftIsMany, rightIsMany] = [node.left, node.right].map(
      (side) => side.type === 'jsonPath' && !compileJsonPath(side.source).singular,
    );
    if (!leftIsMany && !rightIsMany) return (scope, frame) => compare(left(scope, frame), right(scope, frame));
    return (scope, frame) => {
      const lefts = leftIsMany ? (left(scope, frame) as unknown[]) : [left(scope, frame)];
      const rights = rightIsMany ? (right(scope, frame) as unknown[]) : [right(scope, frame)];
      return lefts.some((a) => rights.some((b) => compare(a, b)));
    };
  }

  #shifted(start: Syntax, byMs: number): Evaluate {
    const write = isoWriter();
    if (pathOf(start)?.join('.') === 'now' && callsFunction(['now'], this)) return (scope) => write(scope.nowMs + byMs);
    const value = this.value(start);
    return (scope, frame) => {
      const instant = value(scope, frame);
      return isMissing(instant) || instant === '' ? undefined : write(instantMs(instant) + byMs);
    };
  }
}
