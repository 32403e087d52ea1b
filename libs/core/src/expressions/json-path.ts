import { type FilterFunction, FunctionExpressionType, JSONPathEnvironment, type JSONValue } from 'json-p3';
import { InputError, messageOf, Refusal } from '../errors/index.js';
import { type Json, MAX_DEPTH } from '../json/index.js';
import { compileRegex, type SafeRegex, withinTime } from '../runtime/index.js';

/** An RFC 9535 query. */
export interface JsonPath {
  /** Whether it can select at most one value. */
  readonly singular: boolean;
  select(document: unknown): Json[];
}

/** Replaces json-p3's `match()` and `search()`, which backtrack without a limit. */
function regexFunction(anchor: (pattern: string) => string): FilterFunction {
  let last: { readonly pattern: string; readonly regex: SafeRegex } | undefined;
  return {
    argTypes: [FunctionExpressionType.ValueType, FunctionExpressionType.ValueType],
    returnType: FunctionExpressionType.LogicalType,
    call(text, pattern) {
      if (typeof text !== 'string' || typeof pattern !== 'string') return false;
      if (last?.pattern !== pattern) last = { pattern, regex: compileRegex(anchor(pattern)) };
      return last.regex.test(text);
    },
  };
}

const environment = new JSONPathEnvironment({ maxRecursionDepth: 2 * MAX_DEPTH });
environment.functionRegister.set(
  'match',
  regexFunction((pattern) => `^(?:${pattern})$`),
);
environment.functionRegister.set(
  'search',
  regexFunction((pattern) => pattern),
);

const TIME_LIMIT_MS = 500;

/** Descendant segments and lists of selectors multiply each other's work, and so does a filter that starts from the root. */
function mayRunLong(source: string): boolean {
  const bare = source.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/g, '');
  return bare.lastIndexOf('$') > 0 || (bare.match(/\.\.|,/g)?.length ?? 0) > 1;
}

/** @throws InputError */
export function compileJsonPath(source: string): JsonPath {
  try {
    const query = environment.compile(source);
    const select = (document: unknown): Json[] =>
      document === undefined ? [] : Array.from(query.lazyQuery(document as JSONValue), ({ value }) => value as Json);
    const onLate = (): Error =>
      new Refusal(
        'template_failed',
        `The query ${source} ran for more than ${TIME_LIMIT_MS} ms. Give it fewer .. segments.`,
      );
    return {
      singular: query.singularQuery(),
      select: mayRunLong(source) ? (document) => withinTime(TIME_LIMIT_MS, () => select(document), onLate) : select,
    };
  } catch (error) {
    throw new InputError({
      message: `${source} is not valid JSONPath: ${messageOf(error)}.`,
      fix: 'Write it as RFC 9535 does, such as $.items[0].id or $.items[?@.price > 10].',
    });
  }
}
