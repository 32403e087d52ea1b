import type { Topic, WsRecording } from '@mockforge/core';
import type { Cause, Closing } from './conversation.js';
import type { Frame } from './messages/frame.js';

/** The open connections of a workspace that pass every test given. */
export interface Selector {
  readonly workspace: string;
  readonly id?: string | undefined;
  readonly endpoint?: string | undefined;
  readonly path?: string | undefined;
  readonly state?: string | undefined;
}

export interface ConnectionView {
  readonly id: string;
  readonly endpoint: string;
  readonly mode: string;
  readonly path: string;
  readonly url: string;
  readonly subprotocol: string;
  readonly state: string;
  readonly replica: string;
  readonly remote_address: string;
  readonly connected_at: string;
  readonly messages_received: number;
  readonly messages_sent: number;
}

/** A frame as JSON. */
export interface PackedFrame {
  /** In base64 when it is binary. */
  readonly text: string;
  readonly binary: boolean;
}

export const pack = ({ data, binary }: Frame): PackedFrame => ({
  text: typeof data === 'string' ? data : data.toString(binary ? 'base64' : 'utf8'),
  binary,
});

/** Into bytes, as `encoded` gives them. */
export const unpack = ({ text, binary }: PackedFrame): Frame => ({
  data: Buffer.from(text, binary ? 'base64' : 'utf8'),
  binary,
});

export interface FinishedRecording {
  readonly workspace: string;
  /** Tells its workspace from a later one of the same name. */
  readonly workspaceCreatedAtMs: number;
  readonly id: string;
  readonly source: 'file' | 'api';
  readonly recording: WsRecording;
}

/** The oldest `limit`, and how many there are. */
export const LIST_CONNECTIONS: Topic<
  { selector: Selector; limit: number },
  { views: ConnectionView[]; total: number }
> = { name: 'ws.list' };
/** The next two answer with the number of connections that they reached. */
export const SEND_MESSAGE: Topic<{ selector: Selector; frame: PackedFrame; cause: Cause }, number> = {
  name: 'ws.send',
};
export const CLOSE_CONNECTIONS: Topic<{ selector: Selector; closing: Closing }, number> = { name: 'ws.close' };
/** A rule's, to the other replicas. */
export const BROADCAST: Topic<{ room: string; frame: PackedFrame; cause: Cause }, void> = { name: 'ws.broadcast' };
/** To the admin. */
export const STORE_RECORDING: Topic<FinishedRecording, void> = { name: 'ws.recording' };
