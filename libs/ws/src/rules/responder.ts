import type { Conversation, Handling } from '../conversation.js';
import type { Message } from '../messages/frame.js';
import type { Rule } from './rule.js';

/** Applies an endpoint's rules on one connection. */
export class Responder {
  /** The messages whose answers are held in a delay. */
  #delayed = 0;
  #delayedBytes = 0;

  constructor(
    private readonly rules: readonly Rule[],
    private readonly conversation: Conversation,
  ) {}

  /** Undefined when no rule matches. All are tested against the state in which the message arrived. */
  offer(message: Message): Handling | undefined {
    const matched: Rule[] = [];
    for (const rule of this.rules) {
      if (!rule.matcher.test(message, this.conversation.facts)) continue;
      matched.push(rule);
      if (!rule.continues) break;
    }
    if (matched.length === 0) return undefined;
    return {
      stage: 'rule',
      reason: matched.map(({ cause }) => cause.reason).join(', '),
      act: () => matched.forEach((rule) => this.#apply(rule, message)),
    };
  }

  #apply(rule: Rule, message: Message): void {
    const { conversation } = this;
    const answer = rule.begin(message, conversation);
    if (rule.delayMs === 0) return answer();
    const { limits } = conversation;
    const size = message.data.length;
    const what = 'Too many answers are held in a delay';
    if (++this.#delayed > limits.max_queued_messages) return conversation.drop('max_queued_messages', what);
    if ((this.#delayedBytes += size) > limits.max_buffered_bytes) return conversation.drop('max_buffered_bytes', what);
    conversation.after(rule.delayMs, () => {
      this.#delayed--;
      this.#delayedBytes -= size;
      answer();
    });
  }
}
