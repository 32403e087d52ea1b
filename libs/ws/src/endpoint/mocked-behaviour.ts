import type { Behaviour, Cause, Conversation, Handling } from '../conversation.js';
import { Player } from '../replay/player.js';
import { Responder } from '../rules/responder.js';
import type { Endpoint } from './endpoint.js';

const ECHO: Cause = { stage: 'echo', reason: '' };
const NO_RULE: Handling = { stage: 'miss', reason: 'no rule matches' };

/** What an endpoint that is no proxy does: a waiting script has the first claim on a message, then the rules. */
export function mockedBehaviour({ mode, script, rules }: Endpoint, conversation: Conversation): Behaviour {
  if (mode === 'echo') {
    const echo: Handling = { ...ECHO, act: (message) => conversation.send(message, ECHO) };
    return { start: () => undefined, receive: () => echo };
  }
  const player = script && new Player(script, conversation);
  const responder = rules.length > 0 ? new Responder(rules, conversation) : undefined;
  return {
    start: () => player?.start(),
    receive: (message) => player?.offer(message) ?? responder?.offer(message) ?? player?.keep(message) ?? NO_RULE,
  };
}
