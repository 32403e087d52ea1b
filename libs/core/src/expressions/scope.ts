import type { Fault } from '../errors/index.js';
import type { FileOrigin } from '../files/index.js';
import type { Random } from '../runtime/index.js';

/** What a template or a condition can see while it runs. Each protocol builds its own. */
export interface Scope {
  readonly random: Random;
  /** The workspace's clock, behind `now`. */
  readonly nowMs: number;
  /** What generated dates count from: `nowMs`, or a fixed instant under `--seed`. */
  readonly referenceMs: number;
  /**
   * The value of a root name that the site declared, such as `request` or `_delay_ms`: JSON, a `Lookup`, or a
   * function that the expression may call, such as a chain's `response`.
   */
  value(name: string): unknown;
}

/** An object whose members are worked out when they are asked for, such as a request's headers. */
export abstract class Lookup {
  abstract get(key: string): unknown;
  /** Every member, for `{{#each}}` and for a template that inserts the whole object. */
  abstract toJSON(): Record<string, unknown>;
}

/** The members that a name is known to have; `true` stands for any. */
export type NameTree = true | { readonly [member: string]: NameTree };

/** The place where a template or a condition was written. */
export interface Site {
  /** The root names that the scope will hold there. */
  readonly names: Readonly<Record<string, NameTree>>;
  /** What `fs.readFile` may read from there. */
  readonly files: FileOrigin;
  /** Told of a string that is sent as written because it does not compile. Absent where that is no news: in a spec. */
  readonly warn?: ((fault: Fault) => void) | undefined;
  /** `file:line:column` of `container[key]` inside the value being compiled, or of that value itself. */
  place(container?: object, key?: string | number): string | undefined;
}

export type TemplateFunction = (args: readonly unknown[], scope: Scope) => unknown;

/** Finds a function by its dotted name, such as `faker.person.firstName`. Faker and plugins join this way. */
export type FunctionLibrary = (name: string) => TemplateFunction | undefined;
