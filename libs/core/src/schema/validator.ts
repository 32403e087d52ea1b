import { Ajv2020, type ErrorObject, type ValidateFunction } from 'ajv/dist/2020.js';
import type { DataValidateFunction, DataValidationCxt } from 'ajv/dist/types/index.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { InputError } from '../errors/index.js';
import { isObject, member, textOf } from '../json/index.js';
import { compileRegex } from '../runtime/index.js';
import { toAjvForm, withoutBigInts } from './ajv-form.js';
import type { Schema, TaggedUnion, Violation } from './schema.js';
import { describeErrors } from './violations.js';

/** Nested unions can take exponential time, so one value may pass through this many references. */
const MAX_LINK_VISITS = 2_000_000;
/** A larger value is told its first violation only, as listing them all takes quadratic time. */
const MAX_NODES_TO_EXPLAIN = 10_000;

type Failure = Partial<ErrorObject>;
type Check = (data: unknown, context: DataValidationCxt | undefined) => readonly Failure[] | undefined;

function asKeyword(check: Check): DataValidateFunction {
  const keyword: DataValidateFunction = (data: unknown, context) => {
    const failures = check(data, context);
    // Ajv overwrites the path of a keyword's errors, so the true one travels in `params`.
    if (failures)
      keyword.errors = failures.map((each) => ({ ...each, params: { at: each.instancePath, ...each.params } }));
    return !failures;
  };
  return keyword;
}

function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{${Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`)
    .join()}}`;
}

/** Ajv's own `uniqueItems` compares every pair. */
const checkDistinct: Check = (data, context) =>
  !Array.isArray(data) || new Set(data.map(canonical)).size === data.length
    ? undefined
    : [{ instancePath: context?.instancePath ?? '', message: 'must not hold the same item twice' }];

function isMultiple(value: number, step: number): boolean {
  if (Number.isSafeInteger(value) && Number.isInteger(step)) return value % step === 0;
  const count = value / step;
  return Math.abs(count - Math.round(count)) <= Math.max(1e-6, 2 * Number.EPSILON * Math.abs(count));
}

/** Ajv's own `multipleOf` allows a fixed error, which rounding exceeds for a fine step such as 0.00000001. */
function checkStep(step: number): Check {
  return (data, context) =>
    typeof data !== 'number' || isMultiple(data, step)
      ? undefined
      : [{ instancePath: context?.instancePath ?? '', message: `must be multiple of ${step}` }];
}

function hasMoreNodes(value: unknown, budget: { nodes: number }): boolean {
  if (--budget.nodes < 0) return true;
  return (
    typeof value === 'object' && value !== null && Object.values(value).some((child) => hasMoreNodes(child, budget))
  );
}

/** One Ajv instance, which compiles each schema when a value first reaches it. */
class LazyAjv {
  readonly #ajv: Ajv2020;
  readonly #compiled = new WeakMap<Schema, { validate: ValidateFunction; active: unknown[] }>();
  #visits = 0;

  constructor(allErrors: boolean) {
    const regExp = Object.assign((pattern: string) => ({ ...compileRegex(pattern), toString: () => pattern }), {
      code: '',
    });
    this.#ajv = new Ajv2020({
      allErrors,
      strict: false,
      strictNumbers: true,
      logger: false,
      meta: false,
      validateSchema: false,
      ownProperties: true,
      // The library's `url` refuses localhost and backtracks without bound.
      formats: { ...fullFormats, url: fullFormats.uri },
      code: { optimize: false, regExp },
    });
    this.#ajv.addKeyword({ keyword: 'step', compile: (step: number) => asKeyword(checkStep(step)) });
    this.#ajv.addKeyword({ keyword: 'distinct', compile: () => asKeyword(checkDistinct) });
    this.#ajv.addKeyword({
      keyword: 'link',
      compile: (link: () => Schema) => asKeyword((data, context) => this.#check(link(), data, context)),
    });
    this.#ajv.addKeyword({
      keyword: 'tagged',
      compile: (union: () => TaggedUnion) => asKeyword((data, context) => this.#checkTagged(union(), data, context)),
    });
  }

  run(schema: Schema, data: unknown): readonly Failure[] | undefined {
    this.#visits = 0;
    try {
      return this.#check(schema, data, undefined);
    } catch (error) {
      if (error instanceof InputError) return [{ message: `cannot be checked: ${error.message}` }];
      if (error instanceof RangeError) return [{ message: 'is too large or too deeply nested to check' }];
      throw error;
    }
  }

  #check(schema: Schema, data: unknown, context: DataValidationCxt | undefined): readonly Failure[] | undefined {
    if (++this.#visits > MAX_LINK_VISITS) throw new RangeError();
    let entry = this.#compiled.get(schema);
    if (!entry) this.#compiled.set(schema, (entry = { validate: this.#ajv.compile(toAjvForm(schema)), active: [] }));
    // A schema that includes itself for the same value adds nothing the second time.
    if (entry.active.length > 0 && entry.active.at(-1) === data) return undefined;
    entry.active.push(data);
    try {
      return entry.validate(data, context) ? undefined : (entry.validate.errors ?? []);
    } finally {
      entry.active.pop();
    }
  }

  #checkTagged(
    { property, branches }: TaggedUnion,
    data: unknown,
    context: DataValidationCxt | undefined,
  ): readonly Failure[] | undefined {
    const instancePath = context?.instancePath ?? '';
    if (!isObject(data)) {
      const fits = branches.some(({ schema }) => !this.#check(schema, data, context));
      return fits ? undefined : [{ instancePath, message: 'must be object' }];
    }
    const tag = member(data, property);
    if (tag === undefined) return [{ instancePath, keyword: 'required', params: { missingProperty: property } }];
    let failures: readonly Failure[] | undefined;
    for (const { tags, schema } of branches) {
      if (!tags.includes(textOf(tag))) continue;
      failures = this.#check(schema, data, context);
      if (!failures) return undefined;
    }
    const allowedValues = branches.flatMap(({ tags }) => tags);
    return failures ?? [{ instancePath, keyword: 'enum', params: { allowedValues, property } }];
  }
}

/** Checks values against schemas in the normal form. What it compiles lives as long as it does: use one per document. */
export class SchemaValidator {
  #quick: LazyAjv | undefined;
  #thorough: LazyAjv | undefined;

  accepts(schema: Schema, value: unknown): boolean {
    return !(this.#quick ??= new LazyAjv(false)).run(schema, withoutBigInts(value));
  }

  /** Every way in which `value` fails `schema`; empty when it passes. */
  violations(schema: Schema, value: unknown): Violation[] {
    const data = withoutBigInts(value);
    const first = (this.#quick ??= new LazyAjv(false)).run(schema, data);
    if (!first) return [];
    if (hasMoreNodes(data, { nodes: MAX_NODES_TO_EXPLAIN })) return describeErrors(first);
    return describeErrors((this.#thorough ??= new LazyAjv(true)).run(schema, data) ?? first);
  }
}
