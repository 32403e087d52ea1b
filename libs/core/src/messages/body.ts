import { parseMultipart } from '@remix-run/multipart-parser';
import { messageOf, Refusal } from '../errors/index.js';
import { type Json, parseJson, tryParseJson } from '../json/index.js';
import { type MediaType, parseMediaType } from './media-type.js';
import { addField, decodeFormText, type Fields, fieldsToJson, splitPairs } from './url-encoding.js';
import { parseXml, type XmlElement, xmlToJson } from './xml.js';

const MAX_PARTS = 10_000;

export interface Part {
  readonly body: Body;
  readonly filename: string | undefined;
}

/** The bytes of a message, already inflated, which are parsed only when something asks. */
export class Body {
  static readonly EMPTY = new Body(Buffer.alloc(0), undefined);
  #type: MediaType | undefined;
  #text: string | undefined;
  #json: Json | undefined;
  #value: { parsed: Json | undefined } | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly contentType: string | undefined,
  ) {}

  get type(): MediaType {
    return (this.#type ??= parseMediaType(this.contentType ?? ''));
  }

  /** Whether it holds more than its bytes. */
  get isParsed(): boolean {
    return this.#text !== undefined || this.#value !== undefined;
  }

  /** In the declared charset, else UTF-8; bytes that are not valid there become U+FFFD. */
  get text(): string {
    if (this.#text !== undefined) return this.#text;
    const charset = this.type.parameters.get('charset');
    const plain = charset === undefined || /^utf-?8$/i.test(charset);
    const text = plain ? this.bytes.toString() : decodeCharset(this.bytes, charset);
    return (this.#text = text.startsWith('\ufeff') ? text.slice(1) : text);
  }

  /** @throws SyntaxError, as the next two do. */
  json(): Json {
    return (this.#json ??= parseJson(this.text));
  }

  xml(): XmlElement {
    return parseXml(this.text);
  }

  parts(): Fields<Part> {
    const boundary = this.type.parameters.get('boundary');
    if (!boundary) throw new SyntaxError('Content-Type names no boundary');
    const parts = new Map<string, Part[]>();
    const limits = { maxParts: MAX_PARTS, maxFileSize: Infinity, maxTotalSize: Infinity };
    try {
      for (const part of parseMultipart(this.bytes, { boundary, ...limits })) {
        const body = new Body(Buffer.concat(part.content), part.headers['content-type']);
        addField(parts, part.name ?? '', { body, filename: part.filename });
      }
    } catch (error) {
      throw new SyntaxError(messageOf(error), { cause: error });
    }
    return parts;
  }

  /** What templates, conditions and matchers see: the body as a value if it can be read as one, else its text. */
  get value(): Json | undefined {
    return (this.#value ??= { parsed: this.bytes.length === 0 ? undefined : this.#parseLeniently() }).parsed;
  }

  #parseLeniently(): Json {
    try {
      const { format } = this.type;
      if (format === 'json') return this.json();
      if (format === 'xml') return xmlToJson(this.xml());
      if (format === 'multipart') {
        const texts = [...this.parts()].map(
          ([name, parts]) => [name, parts.map((part) => part.filename ?? part.body.text)] as const,
        );
        return fieldsToJson(new Map(texts));
      }
      // `curl -d '{...}'` calls JSON a form.
      const json = /^\s*[{[]/.test(this.text) ? tryParseJson(this.text) : undefined;
      return json ?? (format === 'form' ? fieldsToJson(splitPairs(this.text), decodeFormText) : this.text);
    } catch (error) {
      if (error instanceof SyntaxError) return this.text;
      throw error;
    }
  }
}

function decodeCharset(bytes: Buffer, charset: string): string {
  // The Encoding standard reads plain `utf-16` as little-endian whatever its byte-order mark says, and Java sends big-endian.
  const label = /^utf-16$/i.test(charset) && bytes[0] === 0xfe ? 'utf-16be' : charset;
  try {
    return new TextDecoder(label).decode(bytes);
  } catch {
    throw new Refusal('unsupported_media_type', `The charset ${JSON.stringify(charset)} is unknown. Send UTF-8.`);
  }
}
