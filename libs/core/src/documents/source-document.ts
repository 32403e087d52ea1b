import { type Fault, InputError } from '../errors/index.js';
import { placeAt } from '../files/index.js';
import type { Json } from '../json/index.js';
import { parseJsonText } from './json-text.js';
import type { Outline, ParsedText } from './outline.js';
import { parseYamlText } from './yaml-text.js';

function parse(text: string, name: string, onDuplicateKey?: (fault: Fault) => void): ParsedText {
  // A comment above JSON is a fault in JSON, not the start of YAML.
  if (!/^\s*([{[]|\/[/*].*\s+[{[])/.test(text)) return parseYamlText(text, name, onDuplicateKey);
  try {
    return parseJsonText(text, name);
  } catch (jsonError) {
    // YAML's flow style starts as JSON does.
    if (!/\.ya?ml$/i.test(name) || !(jsonError instanceof InputError)) throw jsonError;
    return parseYamlText(text, name, onDuplicateKey);
  }
}

/** A JSON or YAML file that can say where each of its values was written. */
export class SourceDocument {
  readonly value: Json;
  readonly #parsed: ParsedText;
  #outlines: WeakMap<object, Outline> | undefined;

  /** @throws InputError with the line and column of a syntax error. */
  constructor(
    readonly text: string,
    readonly name: string,
    onDuplicateKey?: (fault: Fault) => void,
  ) {
    this.#parsed = parse(text, name, onDuplicateKey);
    this.value = this.#parsed.value as Json;
  }

  /** `name:line:column` of `container`, or of its member `key`; undefined when `container` is not from this file. */
  place(container: object, key?: string | number): string | undefined {
    const outline = (this.#outlines ??= this.#index()).get(container);
    if (!outline) return undefined;
    const child = key === undefined ? undefined : outline.children?.get(String(key));
    const { keyOffset, offset } = child ?? outline;
    return placeAt(this.name, this.text, Math.max(0, keyOffset ?? offset));
  }

  get start(): string {
    return placeAt(this.name, this.text, 0);
  }

  #index(): WeakMap<object, Outline> {
    const outlines = new WeakMap<object, Outline>();
    const visit = (value: unknown, outline: Outline | undefined): void => {
      if (typeof value !== 'object' || value === null || !outline?.children) return;
      outlines.set(value, outline);
      for (const [key, child] of Object.entries(value)) visit(child, outline.children.get(key));
    };
    visit(this.value, this.#parsed.outline());
    return outlines;
  }
}
