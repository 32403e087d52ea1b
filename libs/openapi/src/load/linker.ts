import { fileURLToPath } from 'node:url';
import {
  closestName,
  decodePercent,
  displayPath,
  InputError,
  isObject,
  type Json,
  type JsonObject,
  type Report,
  type SchemaTarget,
  SourceDocument,
  type SpecFile,
} from '@mockforge/core';
import { checkFakerHint } from '@mockforge/data';
import { childAt, indexIdentifiers, pointerKeys } from './json-pointer.js';

export interface FileNeed {
  readonly url: URL;
  /** The file that holds the reference. */
  readonly from: URL | undefined;
}

/** Pauses for each file that it needs, so that one algorithm serves both a disk and a stored definition. */
export type Linking<T> = Generator<FileNeed, T, SpecFile | InputError>;

interface File {
  readonly url: URL;
  readonly base: URL;
  readonly text: string;
  document?: SourceDocument;
  identifiers?: Map<string, JsonObject>;
}

interface Context {
  readonly file: File;
  /** The nearest enclosing schema with an `$id`. */
  readonly resource?: JsonObject | undefined;
}

type Target = SchemaTarget & Context;
type Role = 'object' | 'names' | 'example';

/** Under these, keys are the author's names, so `default` or `example` is no keyword. */
const NAME_MAPS = new Set(
  `paths pathItems responses headers parameters requestBodies content encoding schemas definitions $defs properties
   patternProperties dependentSchemas securitySchemes securityDefinitions`.split(/\s+/),
);
/** Data, in which `$ref` is no reference, and what a mock never serves. */
const SKIPPED = new Set(['default', 'enum', 'const', 'links', 'callbacks', 'webhooks']);
const MAX_FILES = 10_000;
const MAX_HOPS = 64;

export function nameOfUrl(url: URL): string {
  if (url.protocol === 'file:') return displayPath(fileURLToPath(url));
  // A URL's credentials and query may be secret.
  return url.protocol === 'upload:' ? decodePercent(url.pathname.slice(1)) : url.origin + url.pathname;
}

/** Finds the target of every reference that a description can reach, across files. Nothing is copied or inlined. */
export class Linker {
  readonly targets = new WeakMap<object, Map<string, SchemaTarget>>();
  readonly #files = new Map<string, File | InputError>();
  readonly #visited = new WeakSet();
  readonly #pending: { node: Json | undefined; role: Role; context: Context }[] = [];

  constructor(private readonly report: Report) {}

  *open(url: URL): Linking<SourceDocument> {
    return this.#parse(yield* this.#fetch(url, undefined));
  }

  *link(url: URL): Linking<void> {
    const file = yield* this.#fetch(url, undefined);
    this.#pending.push({ node: this.#parse(file).value, role: 'object', context: { file } });
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      const { node, role, context } = next;
      if (typeof node !== 'object' || node === null || this.#visited.has(node)) continue;
      this.#visited.add(node);
      if (Array.isArray(node)) for (const item of node) this.#pending.push({ node: item, role: 'object', context });
      else if (role === 'object') yield* this.#visitObject(node, context);
      else if (role === 'names') yield* this.#visitNames(node, context, 'object');
      else yield* this.#visitExample(node, context);
    }
  }

  /** `file:line:column` of `container[key]`, in whichever file it stands. */
  place(container: object, key?: string | number): string | undefined {
    for (const file of this.#files.values()) {
      const place = file instanceof InputError ? undefined : file.document?.place(container, key);
      if (place !== undefined) return place;
    }
    return undefined;
  }

  *#visitObject(node: JsonObject, outer: Context): Linking<void> {
    const context = typeof node.$id === 'string' ? { ...outer, resource: node } : outer;
    for (const key in node) {
      const child = node[key];
      if (key === '$ref') yield* this.#follow(node, key, context, 'object');
      else if (key === 'x-faker') this.#warn(node, key, checkFakerHint(child ?? null));
      else if (typeof child !== 'object' || child === null || SKIPPED.has(key) || key.startsWith('x-')) continue;
      else if (key === 'example') yield* this.#inlineExample(node, key, context);
      else if (key === 'examples') yield* isObject(child) ? this.#visitNames(child, context, 'example') : [];
      else if (key === 'discriminator') yield* this.#visitMapping(childAt(child, 'mapping'), context);
      else this.#pending.push({ node: child, role: NAME_MAPS.has(key) ? 'names' : 'object', context });
    }
  }

  *#visitNames(map: JsonObject, context: Context, role: Role): Linking<void> {
    for (const node of Object.values(map)) this.#pending.push({ node, role, context });
    // The standard has no reference here, but bundlers take `paths: {$ref: paths.yaml}`, so authors write it.
    const target = yield* this.#follow(map, '$ref', context, role === 'object' ? 'names' : role);
    if (!isObject(target?.value)) return;
    delete map.$ref;
    Object.assign(map, target.value);
  }

  *#visitExample(node: JsonObject, context: Context): Linking<void> {
    yield* this.#follow(node, '$ref', context, 'example');
    yield* this.#inlineExample(node, 'value', context);
    const { externalValue: location } = node;
    // An absolute URL is not fetched: a start must not depend on every host that a document mentions.
    if (typeof location !== 'string' || URL.canParse(location) || !URL.canParse(location, context.file.base.href))
      return;
    try {
      node.value ??= (yield* this.#fetch(new URL(location, context.file.base), context.file.url)).text;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#warn(node, 'externalValue', `This example is left out. ${error.message}`);
    }
  }

  /** An example that is nothing but a relative reference stands for its target; one that leads nowhere is data. */
  *#inlineExample(holder: JsonObject, key: string, context: Context): Linking<void> {
    const example = holder[key];
    if (
      !isObject(example) ||
      typeof example.$ref !== 'string' ||
      Object.keys(example).length > 1 ||
      URL.canParse(example.$ref)
    )
      return;
    try {
      const target = yield* this.#resolve(example.$ref, context, 0);
      if (typeof target === 'string' || (example.$ref.includes('/schemas/') && !example.$ref.endsWith('/example')))
        return;
      const wrapped = example.$ref.includes('/examples/') ? childAt(target.value, 'value') : undefined;
      // A copy, since the target may enclose the example itself.
      holder[key] = structuredClone(wrapped ?? target.value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }

  *#visitMapping(mapping: Json | undefined, context: Context): Linking<void> {
    if (!isObject(mapping)) return;
    for (const [tag, target] of Object.entries(mapping)) {
      const isName = typeof target === 'string' && /^[\w.-]+$/.test(target) && !/\.(json|ya?ml)$/.test(target);
      if (isName) mapping[tag] = `#/components/schemas/${target}`;
      yield* this.#follow(mapping, tag, context, 'object');
    }
  }

  *#follow(holder: JsonObject, key: string, context: Context, role: Role): Linking<Target | undefined> {
    const reference = holder[key];
    if (typeof reference !== 'string') return undefined;
    try {
      const target = yield* this.#resolve(reference, context, 0);
      if (typeof target === 'string') {
        this.report.warn({
          place: this.place(holder, key),
          message: `The reference ${reference} leads nowhere, and is left out.`,
          fix: target,
        });
        return undefined;
      }
      this.targets.set(holder, (this.targets.get(holder) ?? new Map<string, SchemaTarget>()).set(key, target));
      this.#pending.push({ node: target.value, role, context: target });
      return target;
    } catch (error) {
      this.report.absorb(error, this.place(holder, key));
      return undefined;
    }
  }

  /** The target, or advice on why there is none. @throws InputError when a file cannot be loaded. */
  *#resolve(reference: string, context: Context, hops: number): Linking<Target | string> {
    const [location = '', fragment = ''] = reference.split(/#(.*)/s);
    let { file } = context;
    const named = location === '' ? undefined : this.#identifiersOf(file).get(location);
    if (location !== '' && !named) {
      if (!URL.canParse(location, file.base.href)) return 'It is not a valid URL or path.';
      file = yield* this.#fetch(new URL(location, file.base), file.url);
    }
    if (fragment !== '' && !fragment.startsWith('/')) {
      const value = this.#identifiersOf(file).get(`#${fragment}`);
      return value ? { value, name: fragment, file } : 'A pointer starts with #/.';
    }
    const keys = pointerKeys(fragment);
    const local = location === '' && childAt(context.resource, keys[0] ?? '') !== undefined;
    const resource = named ?? (local ? context.resource : undefined);
    let value: Json = resource ?? this.#parse(file).value;
    for (const key of keys) {
      if (childAt(value, key) === undefined && isObject(value) && typeof value.$ref === 'string' && hops < MAX_HOPS) {
        const via = yield* this.#resolve(value.$ref, { file }, hops + 1);
        if (typeof via !== 'string') ({ value, file } = via);
      }
      const child = childAt(value, key);
      const near = child === undefined && isObject(value) ? closestName(key, Object.keys(value)) : undefined;
      if (child === undefined) return near === undefined ? `There is no "${key}" there.` : `Did you mean "${near}"?`;
      value = child;
    }
    const name = decodePercent(keys.at(-1) ?? location.replace(/^.*\/|\.\w+$/g, ''));
    return { value, name, file, resource };
  }

  *#fetch(url: URL, from: URL | undefined): Linking<File> {
    let file = this.#files.get(url.href);
    if (!file) {
      if (this.#files.size >= MAX_FILES)
        throw new InputError({ message: `A description may refer to at most ${MAX_FILES} files.` });
      const read = yield { url, from };
      file = read instanceof InputError ? read : { url, base: new URL(read.base ?? url), text: read.text };
      this.#files.set(url.href, file);
    }
    if (file instanceof InputError) throw file;
    return file;
  }

  #parse(file: File): SourceDocument {
    return (file.document ??= new SourceDocument(file.text, nameOfUrl(file.url), (fault) => this.report.warn(fault)));
  }

  #identifiersOf(file: File): Map<string, JsonObject> {
    const hasAny = (): boolean => file.text.includes('$id') || file.text.includes('$anchor');
    return (file.identifiers ??= indexIdentifiers(hasAny() ? this.#parse(file).value : null));
  }

  #warn(holder: JsonObject, key: string, message: string | undefined): void {
    if (message !== undefined) this.report.warn({ place: this.place(holder, key), message });
  }
}
