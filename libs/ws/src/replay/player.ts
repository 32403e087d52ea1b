import type { SafeRegex } from '@mockforge/core';
import type { Conversation, Handling } from '../conversation.js';
import type { Message } from '../messages/frame.js';
import { MessageScope } from '../messages/message-scope.js';
import { render } from '../messages/outgoing.js';
import type { Step } from './line-compiler.js';
import type { Script } from './script.js';

/** A long run of steps that are all due lets the other connections have a turn after this many. */
const STEPS_PER_TURN = 256;
/** Timers have no finer grain. */
const TIMER_GRAIN_MS = 0.5;
const MAX_TIMER_MS = 2 ** 31 - 1;

const QUEUED: Handling = { stage: 'replay', reason: 'queued for a later line' };
const UNWANTED: Handling = { stage: 'miss', reason: 'no line of the script is left to wait for it' };

/** One connection's way through a script. */
export class Player {
  #index = -1;
  #round = 1;
  /** When the current step is due. It is a sum of delays, so lateness never adds up. */
  #dueAtMs = performance.now();
  #wait: { readonly sinceMs: number; readonly cancelTimeout: (() => void) | undefined } | undefined;
  /** The current step has had its message. */
  #satisfied = false;
  #queue: Message[] = [];
  #queuedBytes = 0;
  /** What templates see: the message that ended the last wait, or before any the latest. */
  #subject:
    { readonly message: Message; readonly regex?: SafeRegex | undefined; readonly awaited: boolean } | undefined;

  constructor(
    private readonly script: Script,
    private readonly conversation: Conversation,
  ) {}

  start(): void {
    this.#moveOn();
    this.#play();
  }

  /** Undefined unless the script is waiting for this very message. */
  offer(message: Message): Handling | undefined {
    const [wait, step] = [this.#wait, this.script.steps[this.#index]];
    if (!wait || !step || !this.#take(step, message)) return undefined;
    wait.cancelTimeout?.();
    this.#wait = undefined;
    this.#dueAtMs += performance.now() - wait.sinceMs;
    return { stage: 'replay', reason: step.cause.reason, act: this.#play };
  }

  /** For a message that nothing has taken. */
  keep(message: Message): Handling {
    const { script, conversation } = this;
    if (!this.#subject?.awaited) this.#subject = { message, awaited: false };
    if (this.#wait)
      return { stage: 'miss', reason: `${script.steps[this.#index]?.cause.reason ?? ''} waits for another message` };
    const waitsInRound = this.#index < script.lastWait || (this.#index === script.lastWait && !this.#satisfied);
    if (!waitsInRound && (script.lastWait === -1 || this.#round >= script.rounds)) return UNWANTED;
    const { limits } = conversation;
    this.#queuedBytes += message.data.length;
    if (this.#queue.push(message) > limits.max_queued_messages) return this.#overflow('max_queued_messages');
    return this.#queuedBytes > limits.max_buffered_bytes ? this.#overflow('max_buffered_bytes') : QUEUED;
  }

  #overflow(limit: string): Handling {
    return { ...QUEUED, act: () => this.conversation.drop(limit, 'Too much came before the script waited for it') };
  }

  readonly #play = (): void => {
    const { conversation, script } = this;
    for (let played = 0; conversation.open; played++) {
      const step = script.steps[this.#index];
      if (!step) return;
      const earlyMs = this.#dueAtMs - performance.now();
      if (earlyMs > TIMER_GRAIN_MS || played === STEPS_PER_TURN)
        return void conversation.after(Math.min(Math.max(0, Math.ceil(earlyMs)), MAX_TIMER_MS), this.#play);
      if (step.awaited && !this.#satisfied && !this.#takeQueued(step)) return this.#beginWait(step);
      if (step.outgoing && conversation.congested) return conversation.whenDrained(this.#play);
      this.#perform(step);
      this.#moveOn();
    }
  };

  #perform({ condition, state, outgoing, closing, cause }: Step): void {
    const { conversation } = this;
    const scope = (): MessageScope =>
      new MessageScope(conversation.facts, this.#subject?.message, this.#subject?.regex);
    if (condition && !condition.test(scope())) return;
    if (state) conversation.facts.state = state.render(scope());
    if (outgoing) conversation.send(render(outgoing, scope), cause);
    if (closing) conversation.close(closing, cause);
  }

  #moveOn(): void {
    const { steps, rounds, playback } = this.script;
    this.#satisfied = false;
    if (++this.#index === steps.length) {
      if (this.#round < rounds) [this.#index, this.#round] = [0, this.#round + 1];
      else this.#queue = [];
    }
    this.#dueAtMs += (steps[this.#index]?.delayMs ?? 0) / playback.speed;
  }

  #take({ awaited }: Step, message: Message): boolean {
    if (!awaited?.test(message, this.conversation.facts)) return false;
    this.#subject = { message, regex: awaited.regex, awaited: true };
    return (this.#satisfied = true);
  }

  /** Drops the queued messages up to the first that matches. */
  #takeQueued(step: Step): boolean {
    for (let message = this.#queue.shift(); message; message = this.#queue.shift()) {
      this.#queuedBytes -= message.data.length;
      if (this.#take(step, message)) return true;
    }
    return false;
  }

  #beginWait({ cause }: Step): void {
    const { conversation } = this;
    const { waitTimeoutMs } = this.script.playback;
    const giveUp = (): void => {
      const reason = `Timed out after ${waitTimeoutMs} ms waiting for a message at ${cause.reason}`;
      conversation.close({ code: 1008, reason }, { ...cause, error: true });
    };
    const cancelTimeout = waitTimeoutMs > 0 ? conversation.after(waitTimeoutMs, giveUp) : undefined;
    this.#wait = { sinceMs: performance.now(), cancelTimeout };
  }
}
