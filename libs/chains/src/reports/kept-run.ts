import type { ChainRun, ChainRunSummary, LinkMessage, LinkResult } from '@mockforge/client';
import { type Mask, maskBytes, stringifyJson, textOf } from '@mockforge/core';
import { CHAIN_LIMITS } from '../limits.js';

const mapValues = (
  object: object,
  change: (value: unknown) => unknown,
  rename = (key: string) => key,
): Record<string, unknown> =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [rename(key), change(value)]));

function masked<T>(value: T, mask: Mask): T {
  if (value === undefined || value === null || typeof value === 'boolean') return value;
  if (Array.isArray(value)) return value.map((item: unknown) => masked(item, mask)) as T;
  if (typeof value === 'object') return mapValues(value, (item) => masked(item, mask), mask) as T;
  // A secret made of digits may come back as a number.
  const [text, hidden] = [textOf(value), mask(textOf(value))];
  return hidden === text ? value : (hidden as T);
}

function maskedMessage<T extends LinkMessage>(message: T, mask: Mask): T {
  const { headers, body, body_encoding: encoding } = message;
  const bytes = encoding && maskBytes(Buffer.from(textOf(body), 'base64'), mask);
  return { ...message, headers: masked(headers, mask), body: bytes ? bytes.toString('base64') : masked(body, mask) };
}

/** Hides the workspace's secrets in all that came from templates, scripts and servers. */
export function maskedLink(link: LinkResult, mask: Mask | undefined): LinkResult {
  if (!mask) return link;
  const { request, response } = link;
  return {
    ...link,
    error: masked(link.error, mask),
    request: request && {
      ...maskedMessage(request, mask),
      url: mask(request.url),
      body_file: masked(request.body_file, mask),
    },
    response: response && maskedMessage(response, mask),
    variables: masked(link.variables, mask),
    logs: link.logs.map((log) => ({ ...log, message: mask(log.message) })),
  };
}

export function maskedRun(run: ChainRun, mask: Mask | undefined): ChainRun {
  if (!mask) return run;
  const links = run.links.map((link) => maskedLink(link, mask));
  return { ...run, links, error: masked(run.error, mask), variables: masked(run.variables, mask) };
}

/** The run as it is stored: a long value becomes the start of its text. Mask it first, or a secret could be cut in two. */
export function shortened(run: ChainRun): ChainRun {
  let room: number = CHAIN_LIMITS.storedRunChars;
  const cut = <T>(value: T): T | string => {
    const text = textOf(value);
    // Once the room is used up, short values are still kept.
    const allowed = Math.min(CHAIN_LIMITS.storedValueChars, Math.max(room, 64));
    room -= Math.min(text.length, allowed);
    return text.length <= allowed ? value : text.slice(0, allowed);
  };
  const cutMessage = <T extends LinkMessage>(message: T): T => {
    const body = cut(message.body);
    const headers = mapValues(message.headers, cut);
    return { ...message, headers, body, body_truncated: body === message.body ? undefined : true };
  };
  const links = run.links.map(({ request, response, variables, logs, ...link }) => ({
    ...link,
    request: request && { ...cutMessage(request), url: cut(request.url) },
    response: response && cutMessage(response),
    variables: mapValues(variables, cut),
    logs: logs.map((log) => ({ ...log, message: cut(log.message) })),
  }));
  const short = { ...run, links, variables: mapValues(run.variables, cut) };
  if (stringifyJson(short).length <= 2 * CHAIN_LIMITS.storedRunChars) return short;
  // Very many short values. One run must not push out all others.
  const outcomes = links.map((link) => ({ ...link, request: undefined, response: undefined, variables: {}, logs: [] }));
  return {
    ...run,
    links: outcomes,
    variables: {},
    warnings: ["The run was too large to store more than its links' outcomes."],
  };
}

export function summaryOfRun({
  id,
  chain_id,
  status,
  started_at,
  total_duration_ms,
  error,
}: ChainRun): ChainRunSummary {
  return { id, chain_id, status, started_at, total_duration_ms, error: error?.slice(0, 1000) };
}
