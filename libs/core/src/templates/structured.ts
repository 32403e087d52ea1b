import type { Scope } from '../expressions/index.js';
import { isObject, type Json, type JsonObject, setMember, spellingOf, stringifyJson } from '../json/index.js';
import type { SchemaType } from '../schema/index.js';
import { JSON_NUMBER } from './escapes.js';
import { converterTo } from './schema-types.js';
import type { Piece } from './text.js';

type Path = readonly (string | number)[];

/** The schema's types at a place in a structured body. */
export type TypeAt = (path: Path) => readonly SchemaType[] | undefined;

/** Where a value stands: `container[key]`, or the root. */
export type Slot = readonly [container?: object, key?: string | number];

/** A compiled string. `whole` is set when it is exactly one tag, and gives that tag's value with its type. */
export interface StringTemplate {
  readonly text: string | ((scope: Scope) => string);
  readonly whole?: (scope: Scope) => Json;
}

/** A value that needs no scope, or a function that builds it. */
type Part = Json | ((scope: Scope) => Json);

const valueOf = (part: Part, scope: Scope): Json => (typeof part === 'function' ? part(scope) : part);

/** Walks a structured body once, and builds both its value and the pieces of its JSON text. */
export class StructureCompiler {
  readonly pieces: Piece[] = [];
  readonly #path: (string | number)[] = [];

  constructor(
    private readonly compileString: (source: string, slot: Slot) => StringTemplate,
    private readonly typeAt: TypeAt | undefined,
  ) {}

  compile(value: Json, slot: Slot): Part {
    if (typeof value === 'string') return this.#emit(this.#string(value, slot));
    if (Array.isArray(value)) return this.#list(value);
    if (isObject(value)) return this.#object(value);
    const [container, key] = slot;
    const spelling = container !== undefined && key !== undefined ? spellingOf(container, key) : undefined;
    if (spelling === undefined) return this.#emit(value);
    const types = this.typeAt?.([...this.#path]);
    if (types?.includes('string') && types.every((type) => type === 'string' || type === 'null'))
      return this.#emit(spelling);
    this.pieces.push(JSON_NUMBER.test(spelling) ? spelling : stringifyJson(value));
    return value;
  }

  #emit<P extends Part>(part: P): P {
    this.pieces.push(typeof part === 'function' ? (scope) => stringifyJson(part(scope)) : stringifyJson(part));
    return part;
  }

  #string(source: string, slot: Slot): Part {
    const { text, whole } = this.compileString(source, slot);
    if (whole === undefined) return text;
    const types = this.typeAt?.([...this.#path]);
    if (types === undefined) return whole;
    const convert = converterTo(types);
    return (scope) => convert(whole(scope));
  }

  #child(value: Json, container: object, key: string | number): Part {
    this.#path.push(key);
    const part = this.compile(value, [container, key]);
    this.#path.pop();
    return part;
  }

  #list(list: Json[]): Part {
    this.pieces.push('[');
    const items = list.map((item, index) => {
      if (index > 0) this.pieces.push(',');
      return this.#child(item, list, index);
    });
    this.pieces.push(']');
    if (items.some((item) => typeof item === 'function')) return (scope) => items.map((item) => valueOf(item, scope));
    // The original is kept where it can be, since the spellings of its numbers are stored beside it.
    return items.every((item, index) => item === list[index]) ? list : (items as Json[]);
  }

  #object(object: JsonObject): Part {
    const members: (readonly [name: StringTemplate['text'], value: Part])[] = [];
    let changed = false;
    this.pieces.push('{');
    for (const [key, value] of Object.entries(object)) {
      if (value === undefined) continue;
      if (members.length > 0) this.pieces.push(',');
      const name = this.#emit(this.compileString(key, [object, key]).text);
      this.pieces.push(':');
      const part = this.#child(value, object, key);
      members.push([name, part]);
      changed ||= name !== key || part !== value;
    }
    this.pieces.push('}');
    if (!changed) return object;
    const build = (resolve: (part: Part) => Json): JsonObject => {
      const built: JsonObject = {};
      for (const [name, part] of members) setMember(built, resolve(name) as string, resolve(part));
      return built;
    };
    const isConstant = members.every((pair) => pair.every((part) => typeof part !== 'function'));
    return isConstant ? build((part) => part as Json) : (scope) => build((part) => valueOf(part, scope));
  }
}
