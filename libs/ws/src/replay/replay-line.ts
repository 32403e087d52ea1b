import { closeCode, closeReason, Field, type FieldType, type Json, TOKEN, types } from '@mockforge/core';

/** A recording's first line carries it. */
export const REPLAY_VERSION = 1;
/** Any date in milliseconds fits, and none in microseconds. */
const MAX_TS_MS = 1e13;

/** A boolean, or one in quotes. */
const flag: FieldType = {
  ...types.boolean,
  read(slot, reader) {
    const written = types.boolean.read(slot, reader);
    return written === 'true' || written === 'false' ? written === 'true' : written;
  },
};

/** One line of a replay file. */
export class ReplayLine {
  @Field(types.number(0, MAX_TS_MS), 'When it plays, in milliseconds. Unset, right after the line before.')
  ts?: number;

  @Field(types.choice('out', 'in'), '`out` sends and then waits; `in` only waits; unset waits and then sends.')
  dir?: 'out' | 'in';

  @Field(types.json, 'The message to send, or on an `in` line the one to wait for.')
  text?: Json;

  @Field(types.text, 'A regular expression or a JSONPath query that a message must match.')
  waitFor?: string;

  @Field(types.text, 'An expression that must be true of the awaited message.')
  filter?: string;

  @Field(types.text, 'False skips the line; on a line that waits, it is a further filter.')
  condition?: string;

  @Field(types.text, "The connection's new state.")
  state?: string;

  @Field(flag, '`text` is base64.')
  binary?: boolean;

  @Field(flag, '`text` is neither a template nor a pattern.')
  literal?: boolean;

  @Field(flag, 'Closes the connection at the end of the line.')
  close?: boolean;

  @Field(flag, 'Marks the message in the journal; with a `code`, also closes.')
  error?: boolean;

  @Field(closeCode, 'The close code. Unset, 1000.')
  code?: number;

  @Field(closeReason, 'The reason in the close frame.')
  reason?: string;

  @Field(types.matching(TOKEN, "a subprotocol's name"), 'The subprotocol that was spoken when this was recorded.')
  subprotocol?: string;

  @Field(types.integer(1, REPLAY_VERSION), "The format's version.")
  version?: number;
}
