import type { DescField, DescMessage } from '@bufbuild/protobuf';
import { isObject, isTest, type Json, type JsonObject, type Site, textOf } from '@mockforge/core';
import type { Codec } from '../messages/codec.js';
import { fieldNamed } from '../messages/extensions.js';
import { ANY, fieldsByName, recordOf } from '../messages/fields.js';
import { canonicalOf, checkMapKey, misfit, packedTypeOf, type Target, zeroOf } from '../messages/misfit.js';
import { asWritten, itemsOf, type Member, memberOf, membersOf, packedMembersOf, Walk, type Written } from './walk.js';

const FREE_FORM = /^google\.protobuf\.(Struct|Value|ListValue)$/;

/** Rewrites a `match` with the names and the forms that a decoded request has, so that core's matcher can compare them. */
export class MatchNormaliser extends Walk {
  /** Inside `equals`, where a message is compared whole. */
  #exact = false;

  constructor(
    private readonly codec: Codec,
    site: Site,
  ) {
    super(site);
  }

  /** @throws InputError with every fault. */
  normalise(type: DescMessage, written: Written): Json | undefined {
    return this.finish(this.#element({ message: type }, written));
  }

  #element(target: Target, written: Written): Json | undefined {
    return this.at(written, () => {
      const { value, path } = written;
      const record = recordOf(target);
      const namesField = (key: string): boolean => record !== undefined && fieldsByName(record).has(key);
      if (FREE_FORM.test(target.message?.typeName ?? '')) return value;
      if (this.#isTest(value) && !Object.keys(value).some(namesField))
        return this.#test(value, path, (operand) => this.#element(target, operand));
      if (record && isObject(value)) {
        const fields = this.#record(record, membersOf(value, path));
        return this.#exact ? canonicalOf(this.codec, target, value, path) : fields;
      }
      if (target.message?.typeName === ANY && isObject(value) && !this.#exact) return this.#any(value, path);
      return canonicalOf(this.codec, target, asWritten(target, written), path);
    });
  }

  #field(field: DescField, written: Written): Json | undefined {
    const { value, path } = written;
    if (field.fieldKind !== 'list' && field.fieldKind !== 'map') return this.#element(field, written);
    if (this.#isTest(value)) return this.#test(value, path, (operand) => this.#field(field, operand));
    if (field.fieldKind === 'list') {
      if (Array.isArray(value)) return itemsOf(value, path).map((item) => this.#element(field, item) ?? null);
      throw misfit(path, 'a list', value);
    }
    if (!isObject(value)) throw misfit(path, 'a mapping of keys to values', value);
    for (const key of Object.keys(value)) checkMapKey(field, key, path);
    return Object.fromEntries(membersOf(value, path).map((entry) => [entry.key, this.#element(field, entry)]));
  }

  #record(type: DescMessage, members: readonly Member[]): JsonObject {
    const entries = members.map((written) =>
      this.at(written, (): [string, Json | undefined] => {
        const { key, value, path } = written;
        const field = fieldNamed(type, key, path, this.codec.registry);
        return [field.jsonName, this.#absence(field, value) ?? this.#field(field, written)];
      }),
    );
    const fields = Object.fromEntries(entries.filter((entry) => entry !== null));
    // A demand that every message meets keeps a field called `regex` from being taken for a test.
    return isTest(fields) ? { ...fields, '': undefined } : fields;
  }

  /** A field without presence is in every decoded request, so there `absent` asks whether it has its default. */
  #absence(field: DescField, test: Json): JsonObject | undefined {
    if (!this.#isTest(test) || test.absent === undefined || Object.keys(test).length > 1) return undefined;
    const zero = zeroOf(this.codec, field);
    if (zero === undefined) return undefined;
    return test.absent ? { equals: zero } : { regex: `^(?!${textOf(zero).replace(/\W/g, '\\$&')}$)` };
  }

  #any(object: JsonObject, path: string): JsonObject {
    const [type, url] = packedTypeOf(this.codec, object['@type'], path);
    const record = recordOf({ message: type });
    if (record) return { '@type': url, ...this.#record(record, packedMembersOf(object, path)) };
    if (object.value === undefined) return { '@type': url };
    return { '@type': url, value: this.#element({ message: type }, memberOf(object, 'value', path)) };
  }

  #isTest(value: Json): value is JsonObject {
    return !this.#exact && isTest(value);
  }

  #test(test: JsonObject, path: string, normalise: (operand: Written) => Json | undefined): JsonObject {
    if (test.equals === undefined) return test;
    this.#exact = true;
    try {
      return { ...test, equals: normalise(memberOf(test, 'equals', path)) ?? null };
    } finally {
      this.#exact = false;
    }
  }
}
