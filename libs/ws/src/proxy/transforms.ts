import { type DefinitionCompiler, placeOf, type WsTransformDefinition } from '@mockforge/core';
import type { Cause, ConnectionFacts } from '../conversation.js';
import type { Frame, Message } from '../messages/frame.js';
import { MessageMatcher } from '../messages/message-matcher.js';
import { compileOutgoing, type Outgoing, render } from '../messages/outgoing.js';

type Direction = NonNullable<WsTransformDefinition['direction']>;

interface Transform {
  readonly name: string;
  readonly direction: Direction | undefined;
  readonly matcher: MessageMatcher;
  /** Undefined drops the message. */
  readonly replacement: Outgoing | undefined;
}

export interface Passage {
  /** Undefined when the message is dropped. */
  readonly frame: Frame | undefined;
  readonly cause: Cause;
}

const UNCHANGED: Cause = { stage: 'proxy', reason: 'passed on' };

/** What a proxy changes on the way. */
export class Transforms {
  readonly #all: readonly Transform[];

  /** Faults go to the compiler's report. */
  constructor(definitions: readonly WsTransformDefinition[], compiler: DefinitionCompiler) {
    this.#all = definitions.map((definition, index) => {
      const { id: name = `transform ${index + 1}`, direction, replace, drop = false } = definition;
      if (drop === (replace !== undefined))
        compiler.report.error({
          place: placeOf(definition),
          message: 'A transform either replaces a message or drops it.',
          fix: 'Give replace, or drop: true.',
        });
      const replacement =
        replace === undefined
          ? undefined
          : compiler.at(definition, 'replace', (site) => compileOutgoing(replace, compiler.templates, site));
      return { name, direction, matcher: MessageMatcher.of(definition, compiler), replacement };
    });
  }

  apply(direction: Direction, message: Message, connection: ConnectionFacts): Passage {
    const found = this.#all.find(
      (each) => (each.direction ?? direction) === direction && each.matcher.test(message, connection),
    );
    if (!found) return { frame: message, cause: UNCHANGED };
    const { name, matcher, replacement } = found;
    return {
      frame: replacement && render(replacement, () => matcher.scopeOf(message, connection)),
      cause: { stage: 'proxy', reason: `${replacement ? 'replaced' : 'dropped'} by ${name}` },
    };
  }
}
