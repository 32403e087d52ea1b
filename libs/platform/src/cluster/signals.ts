import type { ReplicaStatus } from '@mockforge/core';
import { Transport } from './transport.js';

interface Payloads {
  /** From the admin: there is a commit or a flush request to fetch. */
  announce: object;
  /** From a replica: where it stands now. */
  acknowledge: ReplicaStatus;
}

/** Events between the roles that only save waiting for the next poll: a lost one delays a change, and never loses it. */
export class Signals<Heard extends keyof Payloads> extends Transport {
  constructor(connection: object, prefix: string, heard: Heard, onSignal: (payload: Payloads[Heard]) => void) {
    super(connection, prefix, [{ channel: heard, kind: 'event', handle: onSignal }]);
  }

  send<Name extends Exclude<keyof Payloads, Heard>>(name: Name, payload: Payloads[Name]): void {
    this.emit(name, payload);
  }
}
