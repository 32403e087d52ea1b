import {
  create,
  type DescMessage,
  fromBinary,
  fromJson,
  type JsonValue,
  type Message,
  type Registry,
  toBinary,
  toJson,
} from '@bufbuild/protobuf';
import { reflect, type ReflectMessage } from '@bufbuild/protobuf/reflect';
import { EmptySchema } from '@bufbuild/protobuf/wkt';
import { type Json, messageOf } from '@mockforge/core';
import { recordOf } from './fields.js';
import { shortenFloats } from './floats.js';
import { sparseTwinOf, withZeros } from './sparse.js';

/** A message that is ready to send and to journal. */
export interface Encoded {
  readonly bytes: Buffer;
  /** In ProtoJSON. */
  readonly text: string;
}

/** Between bytes and ProtoJSON. What it gives holds every field that has no presence, so that a default can be matched. */
export class Codec {
  readonly #reading: { registry: Registry };
  readonly #writing: { registry: Registry; alwaysEmitImplicit: true };

  /** `registry` has the types that an `Any` may hold. */
  constructor(readonly registry: Registry) {
    this.#reading = { registry };
    // A real server takes an `Any` of a type that it does not know. Here it shows as its `@type` alone.
    const getMessage = (name: string): DescMessage => registry.getMessage(name) ?? { ...EmptySchema, typeName: name };
    this.#writing = { registry: { ...registry, getMessage }, alwaysEmitImplicit: true };
  }

  /** @throws Error when `bytes` are not such a message. */
  decode(type: DescMessage, bytes: Uint8Array, warn: (message: string) => void): Json {
    const message = fromBinary(type, bytes);
    try {
      return this.#toJson(type, message);
    } catch {
      return this.#salvage(reflect(type, message), warn) ? this.#toJson(type, message) : null;
    }
  }

  /** As `decode`, but for the order of the keys. It is the faster one where `bytes` hold very many messages. */
  decodeLarge(type: DescMessage, bytes: Uint8Array, warn: (message: string) => void): Json {
    return withZeros({ message: type }, this.decode(sparseTwinOf(type), bytes, warn));
  }

  /** A message with nothing set; null for a type that cannot be so, as one with a required field. */
  empty(type: DescMessage): Json {
    try {
      return this.#toJson(type, create(type));
    } catch {
      return null;
    }
  }

  /** @throws Error when `value` does not fit. */
  encode(type: DescMessage, value: Json): Encoded {
    const bytes = toBinary(type, fromJson(type, value as JsonValue, this.#reading));
    return { bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), text: JSON.stringify(value) };
  }

  /** `value` as `decode` would give it. @throws Error when it does not fit. */
  canonical(type: DescMessage, value: Json): Json {
    return this.#toJson(type, fromJson(type, value as JsonValue, this.#reading));
  }

  #toJson(type: DescMessage, message: Message): Json {
    return shortenFloats({ message: type }, toJson(type, message, this.#writing), this.registry);
  }

  /**
   * Some values that are valid on the wire have no ProtoJSON, such as a `Timestamp` after the year 9999.
   * Clears the fields that hold one, and says whether `message` itself can be shown.
   */
  #salvage(message: ReflectMessage, warn: (message: string) => void): boolean {
    if (!recordOf({ message: message.desc })) {
      try {
        toJson(message.desc, message.message, this.#writing);
        return true;
      } catch (error) {
        warn(`A value is left out of the request: ${messageOf(error)}.`);
        return false;
      }
    }
    for (const field of message.fields) {
      if (!field.message || !message.isSet(field)) continue;
      const held = field.fieldKind === 'message' ? [message.get(field)] : [...message.get(field).values()];
      if (!held.every((inner) => this.#salvage(inner as ReflectMessage, warn))) message.clear(field);
    }
    return true;
  }
}
