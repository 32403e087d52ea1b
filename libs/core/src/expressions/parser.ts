import { holdsWireNames, readAtom, readMemberName, WORD } from './atoms.js';
import { Cursor } from './cursor.js';
import { TEMPLATE_LIMITS } from './limits.js';
import { literal, memberOf, pathOf, type Syntax } from './syntax.js';

const OPERATOR = /\|\||&&|\?\?|[=!]==?|[<>]=?|[-+*/%]/y;
const FILTER = /\s*\|(?!\|)/y;
const OPTION = /\s*([A-Za-z_]\w*)=(?!=)/y;
const BLOCK_PARAMETERS = /\s+as\s+\|/y;
/** In `now -1d` and `n /2` an operator follows the name, so neither a duration nor a pattern starts the arguments. */
const FIRST_ARGUMENT = /\s+(?:[\p{L}\p{N}_$"'([{@.]|!(?!=)|-[\d.]+(?![\w.]))/uy;
const NEXT_ARGUMENT = /\s+(?:[\p{L}\p{N}_$"'([{@.]|!(?!=)|-[\w.(]|\/\S)/uy;

/**
 * The expression language. jsep orders the operators and reads `a ? b : c`; this class gives it the operands, and adds
 * Handlebars' calls (`name a b key=c`) and filters (`value | name a`).
 */
export class ExpressionParser extends Cursor {
  #depth = 0;
  /** Whether an operand starts a call shows only after it, so it is read once and then handed back to jsep. */
  #pending: Syntax | undefined;

  /** A whole expression, with its filters. */
  pipeline(): Syntax {
    let value = this.#command();
    while (this.take(FILTER)) {
      this.gobbleSpaces();
      const filter = this.#operand();
      value =
        filter.type === 'call'
          ? { ...filter, args: [value, ...filter.args] }
          : { type: 'call', callee: filter, args: [value, ...this.#spacedArguments(NEXT_ARGUMENT)] };
    }
    return value;
  }

  override gobbleBinaryOp(): string | false {
    this.gobbleSpaces();
    return this.take(OPERATOR)?.[0] ?? false;
  }

  override gobbleToken(): Syntax {
    return this.#operand();
  }

  #command(): Syntax {
    const head = this.#operand();
    const args = pathOf(head) ? this.#spacedArguments(FIRST_ARGUMENT) : [];
    if (args.length === 0) {
      this.#pending = head;
      const expression = this.gobbleExpression() || this.fail('a value');
      // jsep has stepped over the spaces that end an argument or come before `as |item|`.
      while (/\s/.test(this.expr.charAt(this.index - 1))) this.index--;
      return expression;
    }
    const call: Syntax = { type: 'call', callee: head, args };
    const end = this.index;
    this.gobbleSpaces();
    if (this.sees(OPERATOR))
      this.throwError('Put the call in parentheses before this operator, as in (randInt 1 6) * 2');
    if (this.char === '?') return this.runHook('after-expression', call);
    this.index = end;
    return call;
  }

  #spacedArguments(first: RegExp): Syntax[] {
    const args: Syntax[] = [];
    const entries: [string, Syntax][] = [];
    for (let start = first; this.sees(start) && !this.sees(BLOCK_PARAMETERS); start = NEXT_ARGUMENT) {
      const option = this.take(OPTION)?.[1];
      if (option !== undefined) entries.push([option, this.#argument()]);
      else args.push(this.#argument());
    }
    return entries.length === 0 ? args : [...args, { type: 'record', entries }];
  }

  /** An operand; written without spaces, a sum such as `now+1h` is one argument too. */
  #argument(): Syntax {
    let left = this.#operand();
    for (let sign = this.take(/[-+](?=\S)/y); sign; sign = this.take(/[-+](?=\S)/y)) {
      left = { type: 'BinaryExpression', operator: sign[0], left, right: this.#operand() };
    }
    return left;
  }

  #operand(): Syntax {
    const pending = this.#pending;
    this.#pending = undefined;
    if (pending) return pending;
    this.#checkDepth(++this.#depth);
    this.gobbleSpaces();
    const operator = this.take(/[-+!]/y)?.[0];
    const node = operator === undefined ? this.#suffixes(this.#primary()) : this.#unary(operator);
    this.#depth--;
    return node;
  }

  #checkDepth(levels: number): void {
    if (levels > TEMPLATE_LIMITS.expressionDepth) {
      this.throwError(`An expression may be nested at most ${TEMPLATE_LIMITS.expressionDepth} levels deep`);
    }
  }

  #unary(operator: string): Syntax {
    const argument = this.#operand();
    const value = argument.type === 'literal' ? argument.value : undefined;
    if (operator === '-' && (typeof value === 'number' || typeof value === 'bigint')) return literal(-value);
    return { type: 'UnaryExpression', operator, argument };
  }

  #primary(): Syntax {
    if (this.skip('(')) {
      const items = this.#separated(')', () => this.pipeline());
      // `AND (a, b)` reaches here, and the logical functions take a list as their arguments.
      return items.length > 1 ? { type: 'list', items } : (items[0] ?? this.throwError('Expected a value inside ()'));
    }
    if (this.skip('{{')) {
      const inner = this.pipeline();
      this.expect('}}');
      return inner;
    }
    if (this.skip('[')) return { type: 'list', items: this.#separated(']', () => this.pipeline()) };
    if (this.skip('{')) return { type: 'record', entries: this.#separated('}', () => this.#entry()) };
    return readAtom(this) ?? this.fail('a value');
  }

  #entry(): [string, Syntax] {
    this.gobbleSpaces();
    const key = this.sees(/['"]/y) ? this.gobbleStringLiteral().value : (this.take(WORD)?.[0] ?? this.fail('a name'));
    this.expect(':');
    return [key, this.pipeline()];
  }

  #separated<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.skip(closer)) return items;
    do items.push(item());
    while (this.skip(','));
    this.expect(closer);
    return items;
  }

  /** Members, indexes and calls. None may follow a space, which is what separates arguments. */
  #suffixes(primary: Syntax): Syntax {
    for (let node = primary, count = 0; ; count++) {
      this.#checkDepth(count);
      const segment = this.take(/\.\[([^\]]+)\]|\[(\*)\]/y);
      if (segment) node = memberOf(node, segment[1] === undefined || segment[1] === '*' ? 'length' : segment[1]);
      else if (this.take(/(?:\?\.)?\[/y)) node = this.#index(node);
      else if (this.take(/\?\.(?!\d)|\./y)) node = memberOf(node, readMemberName(this, node));
      else if (this.take(/\(/y))
        node = { type: 'call', callee: node, args: this.#separated(')', () => this.pipeline()) };
      else return node;
    }
  }

  #index(object: Syntax): Syntax {
    const bare = holdsWireNames(object) ? this.take(/\s*(?!this\b)([\w$][\w$.:-]*)\s*\]/y)?.[1] : undefined;
    if (bare !== undefined) return memberOf(object, bare);
    const key = this.pipeline();
    this.expect(']');
    return { type: 'member', object, key };
  }
}

/** @throws InputError */
export function parseExpression(source: string): Syntax {
  const parser = new ExpressionParser(source);
  const expression = parser.pipeline();
  parser.expectEnd();
  return expression;
}
