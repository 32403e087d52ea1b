import type { DescField, DescMessage } from '@bufbuild/protobuf';
import {
  InputError,
  isObject,
  type Json,
  type JsonObject,
  setMember,
  type Site,
  type TemplateEngine,
} from '@mockforge/core';
import { isRequired } from '../generation/schemas.js';
import type { Codec } from '../messages/codec.js';
import { bigIntsAsText } from '../messages/conversions.js';
import { fieldNamed } from '../messages/extensions.js';
import { FieldScope, type Names, withFields } from '../messages/field-scope.js';
import { compileElement, compileField, isConstant, type Part, valueOf } from '../messages/field-template.js';
import { ANY, recordOf } from '../messages/fields.js';
import { canonicalOf, checkMapKey, misfit, packedTypeOf, type Target } from '../messages/misfit.js';
import { asWritten, itemsOf, type Member, memberOf, membersOf, packedMembersOf, Walk, type Written } from './walk.js';

/** Fits a message that a stub gives to its type. A constant is checked now, and what a template gives when it runs. */
export class BodyCompiler extends Walk {
  constructor(
    private readonly codec: Codec,
    private readonly templates: TemplateEngine,
    site: Site,
  ) {
    super(site);
  }

  /** @throws InputError with every fault. */
  compile(type: DescMessage, written: Written): Part {
    return this.finish(this.#element({ message: type }, written, this.site.names));
  }

  #element(target: Target, written: Written, names: Names): Part {
    return this.at(written, () => {
      const { value, path } = written;
      const record = recordOf(target);
      if (record && isObject(value)) return this.#record(record, membersOf(value, path), path, names);
      if (target.message?.typeName === ANY && isObject(value)) return this.#any(value, written, names);
      const part = compileElement(this.templates, target, value, this.#siteOf(written, names));
      if (!isConstant(part)) return part;
      if (record) throw misfit(path, `an object with the fields of ${record.typeName}`, value);
      const constant = bigIntsAsText(asWritten(target, { ...written, value: part }));
      const canonical = canonicalOf(this.codec, target, constant, path);
      return target.message ? constant : (canonical ?? null);
    });
  }

  #field(field: DescField, written: Written, names: Names): Part {
    const { value, path } = written;
    if (value === null) return null;
    if (field.fieldKind === 'list' && Array.isArray(value)) {
      const items = itemsOf(value, path).map((item) => this.#element(field, item, names));
      if (items.every(isConstant)) return items;
      const holdsNull = field.message?.typeName === 'google.protobuf.Value';
      return (scope) => items.map((item) => valueOf(item, scope)).filter((item) => item !== null || holdsNull);
    }
    if (field.fieldKind === 'map' && isObject(value) && !Object.keys(value).some((key) => key.includes('{{'))) {
      const entries = membersOf(value, path).map((entry): [string, Part] => {
        this.at(entry, () => (checkMapKey(field, entry.key, path), null));
        return [entry.key, this.#element(field, entry, names)];
      });
      if (entries.every(([, part]) => isConstant(part))) return Object.fromEntries(entries) as JsonObject;
      return (scope) =>
        Object.fromEntries(
          entries.map(([key, part]) => [key, valueOf(part, scope)] as const).filter(([, item]) => item !== null),
        );
    }
    if (field.fieldKind !== 'list' && field.fieldKind !== 'map') return this.#element(field, written, names);
    const part = compileField(this.templates, field, value, this.#siteOf(written, names));
    if (!isConstant(part)) return part;
    // Its keys have a `{{` that is text.
    if (field.fieldKind === 'map' && isObject(part)) return bigIntsAsText(part);
    throw misfit(path, field.fieldKind === 'list' ? 'a list' : 'a mapping of keys to values', value);
  }

  #record(type: DescMessage, entries: readonly Member[], path: string, outerNames: Names): Part {
    const members: [name: string, part: Part][] = [];
    const given = new Map<object, string>();
    let names = outerNames;
    for (const written of entries) {
      this.at(written, () => {
        const { key, value } = written;
        const field = fieldNamed(type, key, written.path, this.codec.registry);
        const rival = given.get(field.oneof ?? field);
        const why = field.oneof ? `belong to the oneof ${field.oneof.name}` : 'are the same field';
        if (rival !== undefined && value !== null)
          throw new InputError({ message: `${written.path} and ${rival} ${why}.`, fix: 'Keep one.' });
        if (value !== null) given.set(field.oneof ?? field, key);
        const before = names;
        names = withFields(names, [field]);
        return members.push([field.jsonName, this.#field(field, written, before)]);
      });
    }
    const lacking = type.fields.find((field) => isRequired(field) && !given.has(field));
    if (lacking)
      throw new InputError({ message: `${path}.${lacking.name} is missing.`, fix: 'It is a required field.' });
    if (members.every(([, part]) => isConstant(part))) return Object.fromEntries(members) as JsonObject;
    return (outer) => {
      const scope = new FieldScope(outer, type);
      for (const [name, part] of members) {
        const value = valueOf(part, scope);
        if (value !== null || part === null) setMember(scope.built, name, value);
      }
      return scope.built;
    };
  }

  #any(object: JsonObject, written: Written, names: Names): Part {
    const [type, url] = packedTypeOf(this.codec, object['@type'], written.path);
    const record = recordOf({ message: type });
    const inner = record
      ? this.#record(record, packedMembersOf(object, written.path), written.path, names)
      : this.#element({ message: type }, memberOf(object, 'value', written.path), names);
    const pack = (value: Json): Json => ({ '@type': url, ...(record && isObject(value) ? value : { value }) });
    return isConstant(inner) ? pack(inner) : (scope) => pack(inner(scope));
  }

  #siteOf(written: Written, names: Names): Site {
    return {
      ...this.site,
      names,
      place: (holder, key) => (holder ? this.site.place(holder, key) : this.placeOf(written)),
    };
  }
}
