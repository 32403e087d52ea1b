import { type JsonObject, Refusal, type RefusalCode, type Topic } from '@mockforge/core';
import type { Database } from '../database.js';
import { created, done, handlerOf, type Methods, ok, type Outcome } from './generic-api.js';

/** A request for `/vbr-api/snapshots` or `/vbr-api/reset`, as plain data. */
export interface ManagementCall {
  readonly workspace: string;
  readonly method: string;
  readonly segments: readonly string[];
  readonly name?: unknown;
  readonly description?: unknown;
  /** Of the bearer token, so that the token itself does not pass through Redis. */
  readonly tokenDigest?: string | undefined;
}

export type ManagementReply =
  | Outcome
  | { readonly refusal: { readonly code: RefusalCode; readonly detail: string; readonly headers: readonly string[] } };

/** Only the admin has the snapshots and the token. */
export const MANAGE: Topic<ManagementCall, ManagementReply> = { name: 'vbr.manage' };

export const isManagement = ([first]: readonly string[]): boolean => first === 'snapshots' || first === 'reset';

export function snapshotFacts({ name, description }: JsonObject): Pick<ManagementCall, 'name' | 'description'> {
  // Neither may be anything but text, and no more of it need travel than it takes to refuse it.
  const short = (value: unknown): unknown => (typeof value === 'string' ? value.slice(0, 10_000) : false);
  return {
    name: short(name),
    description: description === undefined || description === null ? undefined : short(description),
  };
}

type Actions = Methods<() => Promise<Outcome>>;

function methodsAt(database: Database, { segments, name, description }: ManagementCall): Actions {
  const [area, subject = '', verb] = segments;
  if (area === 'reset' && segments.length <= 2)
    return { POST: () => (segments.length === 1 ? database.reset() : database.clearEntity(subject)).then(done) };
  const byLength: Actions[] = [
    {},
    {
      GET: () => database.listSnapshots().then((data) => ok({ data, total: data.length })),
      POST: () => database.createSnapshot(name, description).then(created),
    },
    { GET: () => database.getSnapshot(subject).then(ok), DELETE: () => database.deleteSnapshot(subject).then(done) },
    area === 'snapshots' && verb === 'restore' ? { POST: () => database.restoreSnapshot(subject).then(ok) } : {},
  ];
  return byLength[segments.length] ?? {};
}

export const manage = (database: Database, call: ManagementCall): Promise<Outcome> =>
  handlerOf(call.method, methodsAt(database, call))();

export function asReply(error: unknown): ManagementReply {
  if (!(error instanceof Refusal)) throw error;
  return { refusal: { code: error.code, detail: error.message, headers: error.headers } };
}

export function fromReply(reply: ManagementReply | undefined): Outcome {
  if (!reply) throw new Refusal('unavailable', 'The admin role has no VBR engine. Upgrade it.');
  if ('refusal' in reply)
    throw new Refusal(reply.refusal.code, reply.refusal.detail, { headers: reply.refusal.headers });
  return reply;
}
