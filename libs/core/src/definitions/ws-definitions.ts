import type { WsEndpointDefinition } from '../config/index.js';

/** An endpoint with its replay file, as plain data: enough to serve it with no disk. */
export interface LoadedWsEndpoint {
  readonly endpoint: WsEndpointDefinition;
  /** What the paths in a config file's endpoint count from. */
  readonly directory?: string | undefined;
  readonly replayFile?:
    { readonly name: string; readonly text: string; readonly directory?: string | undefined } | undefined;
}

/** One proxied conversation. */
export interface WsRecording {
  readonly endpoint: string;
  readonly path: string;
  readonly startedAtMs: number;
  readonly messages: number;
  /** It reached `max_recording_bytes` before its end. */
  readonly truncated: boolean;
  /** A replay file. */
  readonly text: string;
}
