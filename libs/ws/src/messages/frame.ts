import { Body, InputError, tryDecodeBase64 } from '@mockforge/core';

/** One whole WebSocket message. */
export interface Frame {
  readonly data: string | Buffer;
  readonly binary: boolean;
}

/** For a frame that goes to many: sockets share bytes, while each would keep its own copy of a string. */
export const encoded = (frame: Frame): Frame =>
  typeof frame.data === 'string' ? { data: Buffer.from(frame.data), binary: frame.binary } : frame;

/** A message that has arrived. It is parsed only when something asks. */
export class Message implements Frame {
  #body: Body | undefined;
  #text: string | undefined;

  constructor(
    readonly data: Buffer,
    readonly binary: boolean,
  ) {}

  get body(): Body {
    return (this.#body ??= new Body(this.data, undefined));
  }

  get text(): string {
    return (this.#text ??= this.data.toString());
  }
}

/** @throws InputError */
export function decodeBase64(text: string): Buffer {
  const bytes = tryDecodeBase64(text);
  if (bytes) return bytes;
  throw new InputError({
    message: 'A binary message must be written in base64.',
    fix: 'Encode it, or send it as text.',
  });
}
