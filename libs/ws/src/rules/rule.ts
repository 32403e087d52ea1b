import { type DefinitionCompiler, placeOf, type TextTemplate, type WsRuleDefinition } from '@mockforge/core';
import type { Cause, Closing, Conversation } from '../conversation.js';
import type { Message } from '../messages/frame.js';
import { MessageMatcher } from '../messages/message-matcher.js';
import type { MessageScope } from '../messages/message-scope.js';
import { compileBinary, compileOutgoing, type Outgoing, render } from '../messages/outgoing.js';

function closingOf(close: WsRuleDefinition['close']): Closing | undefined {
  if (typeof close === 'object') return close;
  return close ? { code: close === true ? 1000 : close, reason: '' } : undefined;
}

/** Answers the messages that match it. */
export class Rule {
  readonly cause: Cause;
  readonly matcher: MessageMatcher;
  readonly continues: boolean;
  readonly delayMs: number;
  readonly #state: TextTemplate | undefined;
  readonly #reply: Outgoing | undefined;
  readonly #broadcast: Outgoing | undefined;
  readonly #toSelf: boolean;
  readonly #closing: Closing | undefined;

  /** Faults go to the compiler's report. */
  constructor(definition: WsRuleDefinition, index: number, compiler: DefinitionCompiler) {
    const { set_state: state, reply, reply_base64: base64, broadcast, broadcast_to: audience } = definition;
    const { templates, report } = compiler;
    this.cause = { stage: 'rule', reason: definition.id ?? `rule ${index + 1}` };
    this.matcher = MessageMatcher.of(definition, compiler);
    this.continues = definition.continue ?? false;
    this.delayMs = definition.delay_ms ?? 0;
    this.#toSelf = audience !== 'others';
    this.#closing = closingOf(definition.close);
    if (state !== undefined)
      this.#state = compiler.at(definition, 'set_state', (site) => templates.text(state, site, 'none'));
    if (reply !== undefined)
      this.#reply = compiler.at(definition, 'reply', (site) => compileOutgoing(reply, templates, site));
    if (base64 !== undefined)
      this.#reply = compiler.at(definition, 'reply_base64', (site) => compileBinary(base64, templates, site));
    if (broadcast !== undefined)
      this.#broadcast = compiler.at(definition, 'broadcast', (site) => compileOutgoing(broadcast, templates, site));
    if (reply !== undefined && base64 !== undefined)
      report.error({
        place: placeOf(definition, 'reply_base64'),
        message: 'A rule has one reply.',
        fix: 'For two, write two rules and give the first `continue: true`.',
      });
    if (audience !== undefined && broadcast === undefined)
      report.error({
        place: placeOf(definition, 'broadcast_to'),
        message: 'broadcast is missing.',
        fix: 'Give the message to broadcast.',
      });
  }

  /** Sets the state, and gives the rest of the answer, which is due after `delayMs`. */
  begin(message: Message, conversation: Conversation): () => void {
    const scope = (): MessageScope => this.matcher.scopeOf(message, conversation.facts);
    if (this.#state) conversation.facts.state = this.#state.render(scope());
    return () => {
      if (this.#reply) conversation.send(render(this.#reply, scope), this.cause);
      if (this.#broadcast) conversation.broadcast(render(this.#broadcast, scope), this.#toSelf, this.cause);
      if (this.#closing) conversation.close(this.#closing, this.cause);
    };
  }
}
