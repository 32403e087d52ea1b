export interface RecordingFilter {
  method?: string | undefined;
  /** It may hold `{name}` and `*`, as a stub's does. */
  path?: string | undefined;
  /** Such as 404 or `4xx`. */
  status?: number | string | undefined;
}

export interface RecordingEntry {
  id: string;
  workspace: string;
  timestamp: string;
  method: string;
  path: string;
  /** With the query, and with the origin if it came through a forward proxy. */
  url: string;
  status: number;
  /** The stage that answered. */
  stage: string;
  duration_ms: number;
  bytes: number;
}

export interface RecordedMessage {
  /** By name in lower case; a repeated header is a list. */
  headers: Record<string, string | string[]>;
  body: string;
  body_encoding?: 'base64';
}

export interface Recording extends RecordingEntry {
  request: RecordedMessage;
  response: RecordedMessage & { status: number };
}

export interface ConversionOptions {
  /** By default the server's `core.recorder.format`. */
  format?: 'yaml' | 'json' | undefined;
}

export interface Conversion {
  format: 'yaml' | 'json';
  /** A config file that holds the routes. */
  content: string;
  recordings: number;
  routes: number;
  warnings: string[];
}
