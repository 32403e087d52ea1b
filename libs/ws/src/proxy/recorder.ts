import { type Mask, maskBytes, type WsRecording } from '@mockforge/core';
import type { Closing, ConnectionFacts } from '../conversation.js';
import type { Frame } from '../messages/frame.js';
import { REPLAY_VERSION, type ReplayLine } from '../replay/replay-line.js';

function textOf({ data, binary }: Frame, mask: Mask | undefined): string {
  if (!binary) return mask ? mask(data.toString()) : data.toString();
  return maskBytes(Buffer.from(data), mask).toString('base64');
}

/** Writes a conversation down as the client had it, in the form of a replay file. */
export class Recorder {
  readonly #lines: string[] = [];
  readonly #startedAtMs = Date.now();
  #bytes = 0;
  #messages = 0;
  #truncated = false;
  /** A script's clock, which stands still while it waits for the client. */
  #clockMs = 0;
  #lastEventMs: number;

  constructor(
    private readonly connection: ConnectionFacts,
    private readonly elapsedMs: () => number = () => performance.now(),
  ) {
    this.#lastEventMs = elapsedMs();
  }

  fromClient(frame: Frame): void {
    this.#lastEventMs = this.elapsedMs();
    this.#addMessage('in', frame);
  }

  toClient(frame: Frame): void {
    this.#advance();
    this.#addMessage('out', frame);
  }

  closedByUpstream({ code, reason }: Closing): void {
    this.#advance();
    const { mask } = this.connection.workspace.secrets;
    // Masking could make a reason longer than a close frame holds.
    const kept = reason !== '' && (mask?.(reason) ?? reason) === reason;
    this.#add({ dir: 'out', ...(code === 1006 ? { error: true } : { close: true }), code, ...(kept && { reason }) });
  }

  /** Undefined when nothing happened. */
  finish(endpoint: string): WsRecording | undefined {
    if (this.#lines.length === 0 && !this.#truncated) return undefined;
    const { handshake, workspace } = this.connection;
    return {
      endpoint,
      path: workspace.secrets.mask?.(handshake.path) ?? handshake.path,
      startedAtMs: this.#startedAtMs,
      messages: this.#messages,
      truncated: this.#truncated,
      text: this.#lines.join(''),
    };
  }

  #advance(): void {
    const nowMs = this.elapsedMs();
    this.#clockMs += nowMs - this.#lastEventMs;
    this.#lastEventMs = nowMs;
  }

  #addMessage(dir: 'in' | 'out', frame: Frame): void {
    if (this.#truncated) return;
    const text = textOf(frame, this.connection.workspace.secrets.mask);
    const literal = !frame.binary && (dir === 'in' || text.includes('{{'));
    if (this.#add({ dir, text, ...(frame.binary && { binary: true }), ...(literal && { literal }) })) this.#messages++;
  }

  #add(line: ReplayLine): boolean {
    const { subprotocol, workspace } = this.connection;
    const header = this.#lines.length === 0 && { ...(subprotocol !== '' && { subprotocol }), version: REPLAY_VERSION };
    const text = `${JSON.stringify({ ts: Math.round(this.#clockMs), ...line, ...header })}\n`;
    this.#bytes += Buffer.byteLength(text);
    this.#truncated ||= this.#bytes > workspace.settings.websocket.max_recording_bytes;
    if (!this.#truncated) this.#lines.push(text);
    return !this.#truncated;
  }
}
