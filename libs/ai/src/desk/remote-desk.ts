import { type AnswerStore, Refusal } from '@mockforge/core';
import { ModelFailure } from '../providers/provider.js';
import { type Asker, type Desk, type DeskCall, orWarn, ownersFor } from './desk.js';

/** How long an admin that did not answer is taken to be away. */
const ABSENCE_MS = 2000;

export interface AdminLink {
  /** Rejects soon when the admin is away, whereas `ask` waits for as long as a model may take. */
  ping(): Promise<unknown>;
  ask(call: DeskCall): Promise<unknown>;
}

/** Carries out a replica's call. @throws Refusal, which the messenger takes back to it. */
export async function answerCall(desk: Desk, { method, args }: DeskCall): Promise<unknown> {
  try {
    return await (desk[method] as (...given: typeof args) => Promise<unknown>)(...args);
  } catch (error) {
    throw error instanceof ModelFailure ? new Refusal('upstream_failed', error.message) : error;
  }
}

/** A replica's desk. It finds known answers in Redis, and asks the admin for all else. */
export class RemoteDesk implements Desk {
  #absentUntilMs = 0;

  constructor(
    private readonly admin: AdminLink,
    private readonly mirror: AnswerStore,
  ) {}

  readonly retrieve: Desk['retrieve'] = (...args) => this.#ask({ method: 'retrieve', args });
  readonly complete: Desk['complete'] = (...args) => this.#ask({ method: 'complete', args });
  readonly remember: Desk['remember'] = (...args) => this.#ask({ method: 'remember', args });

  async recall(asker: Asker, key: string): Promise<{ text?: string | undefined }> {
    for (const owner of ownersFor(asker)) {
      const [text] = await this.mirror.read(owner, [key]).catch(orWarn([], '', []));
      if (text !== undefined) return { text };
    }
    return this.#ask({ method: 'recall', args: [asker, key] });
  }

  async #ask<Answer>(call: DeskCall): Promise<Answer> {
    if (performance.now() >= this.#absentUntilMs)
      await this.admin.ping().catch(() => (this.#absentUntilMs = performance.now() + ABSENCE_MS));
    const answer = performance.now() < this.#absentUntilMs ? undefined : await this.admin.ask(call);
    if (answer !== undefined) return answer as Answer;
    throw new Refusal('unavailable', 'The admin role, which retrieves and calls models, does not answer.');
  }
}
