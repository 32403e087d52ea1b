import { isObject, type Json, type JsonObject, member, textOf } from '../json/index.js';
import { partsOf, type SchemaSource } from './schema-source.js';

export interface RawBranch {
  readonly tags: string[];
  readonly value: Json;
  readonly name?: string | undefined;
}

/** The name of the tag property: a string in Swagger 2, an object's member in OpenAPI 3. */
export function tagPropertyOf({ discriminator }: JsonObject): string | undefined {
  const name = isObject(discriminator) ? discriminator.propertyName : discriminator;
  return typeof name === 'string' ? name : undefined;
}

export function unionKeyOf(raw: JsonObject): 'oneOf' | 'anyOf' | undefined {
  return (['oneOf', 'anyOf'] as const).find((key) => Array.isArray(raw[key]) && raw[key].length > 0);
}

/** Works out which tag stands for which schema, for both ways of using a discriminator: a union, and inheritance. */
export class Discriminators {
  #names: Map<Json, string> | undefined;
  readonly #branches = new WeakMap<JsonObject, readonly RawBranch[]>();

  constructor(private readonly source: SchemaSource) {}

  /** The branches of `parent`, which has a discriminator. A union's branch may come with no tag. */
  branchesOf(parent: JsonObject): readonly RawBranch[] {
    let branches = this.#branches.get(parent);
    if (!branches) this.#branches.set(parent, (branches = this.#findBranches(parent)));
    return branches;
  }

  /** The schemas with a discriminator that `child` extends and that would choose `child` by a tag. */
  parentsOf(child: JsonObject): { parent: JsonObject; property: string; tag: string | undefined }[] {
    if (!Array.isArray(child.allOf)) return [];
    return [...partsOf(child, this.source)].slice(1).flatMap((parent) => {
      const property = tagPropertyOf(parent);
      const branch = property === undefined ? undefined : this.branchesOf(parent).find(({ value }) => value === child);
      return branch && property !== undefined ? [{ parent, property, tag: branch.tags[0] }] : [];
    });
  }

  #findBranches(parent: JsonObject): RawBranch[] {
    const mapped = this.#mappingOf(parent);
    const key = unionKeyOf(parent);
    const candidates = key ? this.#membersOf(parent[key] as Json[]) : this.#childrenOf(parent, mapped);
    return [...candidates].map(([value, name]) => {
      const explicit = mapped.get(value)?.tags;
      const own = this.#enumTagsOf(value, parent);
      return { value, name, tags: explicit ?? own ?? this.#nameTagsOf(name, parent) };
    });
  }

  /** A schema's name is its tag, unless the parent lists the tags and the name is not among them in any case. */
  #nameTagsOf(name: string | undefined, parent: JsonObject): string[] {
    if (name === undefined) return [];
    const listed = this.#listedTags(partsOf(parent, this.source), parent);
    return listed?.filter((tag) => tag.toLowerCase() === name.toLowerCase()) ?? [name];
  }

  #membersOf(union: Json[]): Map<Json, string | undefined> {
    return new Map(
      union.map((branch) => {
        const target = isObject(branch) ? this.source.follow(branch, '$ref') : undefined;
        return target ? [target.value, target.name] : [branch, undefined];
      }),
    );
  }

  #childrenOf(parent: JsonObject, mapped: Map<Json, RawBranch>): Map<Json, string | undefined> {
    this.#names ??= new Map(this.source.named().map(({ value, name }) => [value, name]));
    const children = new Map([...mapped].map(([value, { name }]) => [value, name]));
    for (const [value, name] of this.#names) {
      const extending = value !== parent && isObject(value) && Array.isArray(value.allOf);
      if (extending && partsOf(value, this.source).has(parent)) children.set(value, name);
    }
    // With no mapping, the parent's own name is a tag too.
    if (children.size > 0 && mapped.size === 0) children.set(parent, this.#names.get(parent));
    return children;
  }

  #mappingOf({ discriminator }: JsonObject): Map<Json, RawBranch> {
    const mapping = isObject(discriminator) && isObject(discriminator.mapping) ? discriminator.mapping : {};
    const mapped = new Map<Json, RawBranch>();
    for (const tag of Object.keys(mapping)) {
      const target = this.source.follow(mapping, tag);
      if (target) mapped.set(target.value, { ...target, tags: [...(mapped.get(target.value)?.tags ?? []), tag] });
    }
    return mapped;
  }

  /** The values to which `branch` itself, not the parent, narrows the tag property. */
  #enumTagsOf(branch: Json, parent: JsonObject): string[] | undefined {
    const inherited = partsOf(parent, this.source);
    const parts = isObject(branch) ? [...partsOf(branch, this.source)] : [];
    return this.#listedTags(
      parts.filter((part) => !inherited.has(part)),
      parent,
    );
  }

  #listedTags(parts: Iterable<JsonObject>, parent: JsonObject): string[] | undefined {
    for (const part of parts) {
      const property = isObject(part.properties) ? member(part.properties, tagPropertyOf(parent) ?? '') : undefined;
      if (!isObject(property)) continue;
      for (const each of partsOf(property, this.source)) {
        if (each.const !== undefined) return [textOf(each.const)];
        if (Array.isArray(each.enum)) return each.enum.map(textOf);
      }
    }
    return undefined;
  }
}
