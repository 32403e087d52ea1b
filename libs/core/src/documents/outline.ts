/** Where a value and its children stand in a file's text. */
export interface Outline {
  /** The value's first character. */
  readonly offset: number;
  /** The first character of the key that it stands under. */
  keyOffset?: number;
  readonly children?: Map<string, Outline>;
}

export interface ParsedText {
  readonly value: unknown;
  /** Built only when a fault needs a place. */
  outline(): Outline;
}
