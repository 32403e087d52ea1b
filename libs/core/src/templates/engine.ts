import { type Fault, InputError } from '../errors/index.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { FunctionLibrary, Scope, Site } from '../expressions/index.js';
import { parseExpression } from '../expressions/parser.js';
import { toJson } from '../expressions/values.js';
import { guardPath } from '../files/index.js';
import { type Json, textOf } from '../json/index.js';
import { DIALECTS, type Escape } from './escapes.js';
import { faultsOf, refusing } from './faults.js';
import { type Slot, type StringTemplate, StructureCompiler, type TypeAt } from './structured.js';
import { sniffsAsJson, tokensOf } from './tags.js';
import { compileTagValue, compileTokens, joinPieces, readTemplate } from './text.js';

export interface TextTemplate {
  /** The whole output, when nothing is expanded. */
  readonly constant: string | undefined;
  render(scope: Scope): string;
}

export interface StructuredTemplate {
  /** Whether nothing in it is expanded. */
  readonly constant: boolean;
  /** Constant parts are shared between calls, so the result must not be changed. */
  value(scope: Scope): Json;
  /** The same as JSON text, built from precompiled pieces. */
  json(scope: Scope): string;
}

export interface Condition {
  readonly source: string;
  test(scope: Scope): boolean;
}

export interface Expression {
  readonly source: string;
  value(scope: Scope): Json | undefined;
}

export interface PathTemplate {
  /** An absolute path that may be read. @throws Refusal */
  render(scope: Scope): string;
}

export interface TemplateOptions {
  /** `response_template_expand`. */
  readonly expand: boolean | undefined;
  readonly libraries: readonly FunctionLibrary[];
}

/** Compiles templates and conditions for every protocol. Its faults are `InputError`s; its results throw `Refusal`s. */
export class TemplateEngine {
  constructor(private readonly options: TemplateOptions) {}

  /** For what is not a response, and so is expanded even with `expand` off. */
  expanding(): TemplateEngine {
    return this.options.expand === false ? new TemplateEngine({ ...this.options, expand: undefined }) : this;
  }

  text(source: string, site: Site, escape: Escape): TextTemplate {
    const dialect = DIALECTS[escape === 'sniff' ? (sniffsAsJson(source) ? 'json' : 'none') : escape];
    const { finish = (output: string): string => output } = dialect;
    const piece =
      this.#expand(source, site, [], (compiler) => compileTokens(readTemplate(source, dialect), dialect, compiler)) ??
      dialect.literal(source);
    if (typeof piece !== 'string')
      return { constant: undefined, render: refusing(source, (scope) => finish(piece(scope))) };
    const constant = finish(piece);
    return { constant, render: () => constant };
  }

  structured(value: Json, site: Site, typeAt?: TypeAt): StructuredTemplate {
    const faults: Fault[] = [];
    const structure = new StructureCompiler((source, slot) => {
      try {
        return this.#string(source, site, slot);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        faults.push(...error.faults);
        return { text: source };
      }
    }, typeAt);
    const part = structure.compile(value, []);
    if (faults.length > 0) throw new InputError(faults);
    const json = joinPieces(structure.pieces);
    return {
      constant: typeof part !== 'function',
      value: typeof part === 'function' ? part : () => part,
      json: typeof json === 'string' ? () => json : refusing(textOf(value), json),
    };
  }

  /** A `when`, `condition` or `filter`, with or without `{{ }}` around it. `expand` does not apply. */
  condition(source: string, site: Site): Condition {
    const test = placed(source, site, () => this.#compiler(site, false).test(parseExpression(source)));
    return { source, test: refusing(source, test) };
  }

  /** An expression written like a condition, for its value, such as `body.users.[0].name`. */
  expression(source: string, site: Site): Expression {
    const value = placed(source, site, () => this.#compiler(site, false).value(parseExpression(source)));
    return { source, value: refusing(source, (scope) => toJson(value(scope))) };
  }

  /** A `body_file`. */
  path(source: string, site: Site): PathTemplate {
    const template = this.text(source, site, 'none');
    const { constant } = template;
    const guard = placed(source, site, () => {
      if (constant !== undefined) return guardPath(constant, false, site.files);
      const [first] = tokensOf(source);
      return guardPath(typeof first === 'string' ? first : '', true, site.files);
    });
    return { render: (scope) => guard(template.render(scope)) };
  }

  #compiler(site: Site, inText: boolean): ExpressionCompiler {
    return new ExpressionCompiler({ site, libraries: this.options.libraries, inText, blocks: [] });
  }

  #string(source: string, site: Site, slot: Slot): StringTemplate {
    const compiled = this.#expand(source, site, slot, (compiler): StringTemplate => {
      const tokens = readTemplate(source, DIALECTS.none);
      const [only] = tokens;
      if (tokens.length === 1 && typeof only === 'object' && only.kind === 'value') {
        const value = compileTagValue(only, compiler);
        const whole = refusing(source, (scope) => toJson(value(scope)) ?? null);
        return { text: (scope) => textOf(whole(scope)), whole };
      }
      const piece = compileTokens(tokens, DIALECTS.none, compiler);
      return { text: typeof piece === 'string' ? piece : refusing(source, piece) };
    });
    return compiled ?? { text: source };
  }

  /** Applies `expand`: the result of `compile`, or nothing when `source` is to be sent as written. */
  #expand<T>(source: string, site: Site, slot: Slot, compile: (compiler: ExpressionCompiler) => T): T | undefined {
    const { expand } = this.options;
    if (expand === false || !source.includes('{{')) return undefined;
    try {
      return compile(this.#compiler(site, true));
    } catch (error) {
      // Finding a place can mean parsing a large document again, so it is asked for only when someone is told.
      const faults = faultsOf(error, source, expand || site.warn ? site.place(...slot) : undefined);
      if (expand) throw new InputError(faults);
      for (const fault of faults) site.warn?.({ ...fault, message: `${fault.message} The text is sent as written.` });
      return undefined;
    }
  }
}

function placed<T>(source: string, site: Site, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw new InputError(faultsOf(error, source, site.place()));
  }
}
