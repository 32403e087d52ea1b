import type { DescMessage, Registry } from '@bufbuild/protobuf';
import { BinaryReader, WireType } from '@bufbuild/protobuf/wire';
import { ANY, memoised, packedNameOf } from './fields.js';

/** The decoder gives up before this depth. */
const MAX_DEPTH = 200;
const [TYPE_URL, VALUE] = [1, 2];

const fieldsByNumber = memoised(({ fields }: DescMessage) => new Map(fields.map((field) => [field.number, field])));

class FieldCounter {
  count = 0;
  /** The content of an `Any` is decoded by itself, so its depth and its faults are its own. */
  readonly waiting: [type: DescMessage, bytes: Uint8Array][] = [];

  constructor(private readonly registry: Registry) {}

  /** Reads as far as `end`, or the end of a group. @throws Error when the bytes are malformed. */
  read(type: DescMessage, reader: BinaryReader, end: number, depth: number): void {
    if (depth > MAX_DEPTH) throw new RangeError('The message is too deep.');
    this.count += type.members.length + 1;
    if (type.typeName === ANY) return this.#readAny(reader, end);
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      if (wireType === WireType.EndGroup) return;
      const field = fieldsByNumber(type).get(number) ?? this.registry.getExtensionFor(type, number);
      if (!field?.message) reader.skip(wireType, number);
      else if (field.fieldKind === 'map') this.#readEntry(field.message, reader, depth);
      // As in the decoder, the field says how it is framed, whatever its tag claims.
      else this.read(field.message, reader, field.delimitedEncoding ? end : reader.uint32() + reader.pos, depth + 1);
    }
  }

  #readEntry(type: DescMessage, reader: BinaryReader, depth: number): void {
    const before = this.count;
    for (const end = reader.uint32() + reader.pos; reader.pos < end;) {
      const [number, wireType] = reader.tag();
      if (number === VALUE) this.read(type, reader, reader.uint32() + reader.pos, depth + 1);
      else reader.skip(wireType, number);
    }
    // An entry with no value stands for an empty message.
    if (this.count === before) this.count += type.members.length + 1;
  }

  #readAny(reader: BinaryReader, end: number): void {
    let [url, bytes]: [string, Uint8Array | undefined] = ['', undefined];
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      if (wireType === WireType.EndGroup) break;
      if (number === TYPE_URL) url = reader.string();
      else if (number === VALUE) bytes = reader.bytes();
      else reader.skip(wireType, number);
    }
    const type = this.registry.getMessage(packedNameOf(url));
    if (type) this.waiting.push([type, bytes ?? new Uint8Array()]);
  }
}

/**
 * How many fields, set or not, the message in `bytes` and all inside it have. That is what decoding it costs in time
 * and memory: two bytes are enough for an empty message, however many fields its type has. A `oneof` counts as one.
 */
export function countFields(type: DescMessage, bytes: Uint8Array, registry: Registry): number {
  const counter = new FieldCounter(registry);
  counter.waiting.push([type, bytes]);
  for (const [inner, content] of counter.waiting) {
    try {
      counter.read(inner, new BinaryReader(content), content.length, 0);
    } catch {
      // The decoder meets the same fault, and tells of it.
    }
  }
  return counter.count;
}
