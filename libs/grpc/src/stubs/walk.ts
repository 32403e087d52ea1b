import { ScalarType } from '@bufbuild/protobuf';
import { type Fault, InputError, type Json, type JsonObject, member, type Site, writtenText } from '@mockforge/core';
import { type Element, scalarOf } from '../messages/fields.js';

/** A value of a stub: `holder[key]`, known to the user as `path`. */
export interface Written {
  readonly holder: object;
  readonly key: string | number;
  readonly path: string;
  readonly value: Json;
}

export type Member = Written & { readonly key: string };

export function memberOf(holder: object, key: string, path: string): Member {
  return { holder, key, path: path === '' ? key : `${path}.${key}`, value: member(holder as JsonObject, key) ?? null };
}

export const membersOf = (holder: JsonObject, path: string): Member[] =>
  Object.keys(holder).map((key) => memberOf(holder, key, path));

/** The fields of the message in an `Any`. */
export const packedMembersOf = (holder: JsonObject, path: string): Member[] =>
  membersOf(holder, path).filter(({ key }) => key !== '@type');

export const itemsOf = (holder: readonly Json[], path: string): Written[] =>
  holder.map((value, key) => ({ holder, key, path: `${path}[${key}]`, value }));

/** YAML reads an unquoted `123` as a number, which a `string` takes as the text that was written. */
export function asWritten(element: Element, { holder, key, value }: Written): Json {
  const wantsText = scalarOf(element) === ScalarType.STRING && typeof value !== 'string';
  return (wantsText ? writtenText(holder, key) : undefined) ?? value;
}

/** Goes through a written message, and collects each fault at its place. */
export abstract class Walk {
  readonly #faults: Fault[] = [];

  constructor(protected readonly site: Site) {}

  protected placeOf({ holder, key }: Written): string | undefined {
    return this.site.place(holder, key);
  }

  /** Null after a fault. */
  protected at<T>(written: Written, step: () => T): T | null {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#faults.push(...error.faults.map((fault) => ({ ...fault, place: fault.place ?? this.placeOf(written) })));
      return null;
    }
  }

  protected finish<T>(result: T): T {
    if (this.#faults.length > 0) throw new InputError(this.#faults);
    return result;
  }
}
