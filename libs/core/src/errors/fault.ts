/** Something wrong in what a user gave: where it is, what it is, and what to do. */
export interface Fault {
  /** `file:line:column`, a flag, a variable, or a key of a request's body. */
  readonly place?: string | undefined;
  readonly message: string;
  readonly fix?: string | undefined;
}

export function describeFault({ place, message, fix }: Fault): string {
  return `${place === undefined ? '' : `${place}: `}${message}${fix === undefined ? '' : ` ${fix}`}`;
}

/** A user's mistake. It is shown without a stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly faults: readonly Fault[];

  constructor(faults: Fault | readonly Fault[], options?: ErrorOptions) {
    const all = 'message' in faults ? [faults] : faults;
    super(all.map(describeFault).join('\n'), options);
    this.faults = all;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node.js system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}
