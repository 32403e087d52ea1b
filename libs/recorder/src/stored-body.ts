import { isUtf8 } from 'node:buffer';
import { Body, headerIn, type RecordedMessage, Refusal } from '@mockforge/core';

/** JSON takes six characters to spell one of these. */
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x08\x0b\x0c\x0e-\x1f]/;

export function storedBodyOf(bytes: Buffer): Omit<RecordedMessage, 'headers'> {
  const text = isUtf8(bytes) ? bytes.toString() : undefined;
  return text === undefined || CONTROL.test(text)
    ? { body: bytes.toString('base64'), body_encoding: 'base64' }
    : { body: text };
}

export const bytesOf = ({ body, body_encoding: encoding }: RecordedMessage): Buffer => Buffer.from(body, encoding);

/** One whose `text` cannot throw: under a charset that is unknown, it is taken for plain bytes. */
export function readableBody(bytes: Buffer, contentType: string | undefined): Body {
  const body = new Body(bytes, contentType);
  try {
    if (body.type.parameters.has('charset') && bytes.length > 0) new Body(bytes.subarray(0, 2), contentType).text.at(0);
    return body;
  } catch (error) {
    if (error instanceof Refusal) return new Body(bytes, contentType?.replace(/charset/gi, 'unknown'));
    throw error;
  }
}

export const bodyOf = (message: RecordedMessage): Body =>
  readableBody(bytesOf(message), headerIn(message.headers, 'content-type'));
