import type { GrpcResponse, GrpcStub, Message, RequestEntry, Stub, StubResponse, WsEndpoint } from '@mockforge/client';
import { isObject, type Json, stringifyJson, tryParseJson } from '@mockforge/json';
import { base64Of } from '../parts/format.js';

/** They belong to one connection or one moment, or the server adds them itself. */
const UNCOPIED =
  /^(content-length|transfer-encoding|connection|keep-alive|date|vary|access-control-.*|x-mockforge-.*|grpc-.*)$/;
const MASK = '[secret]';

/** What was seen is data, and must not be read as a template or a pattern. */
const literalText = (text: string): string =>
  // After a backslash of the text's own, the one that escapes a tag would itself be escaped.
  text.includes('\\{{') ? `{{'${text.replace(/['\\]/g, '\\$&')}'}}` : text.replaceAll('{{', '\\{{');
const literalPath = (path: string): string =>
  path.replace(/[{}*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

function literalValue(value: Json | undefined): unknown {
  if (Array.isArray(value)) return value.map(literalValue);
  if (isObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [literalText(key), literalValue(item)]));
  return typeof value === 'string' ? literalText(value) : value;
}

/** The server's own refusal is no answer worth keeping. */
const isRefusal = ({ stage, response }: RequestEntry): boolean =>
  stage === 'miss' || 'x-mockforge-error' in response.headers;

function bodyOf({ headers, body, body_encoding: encoding }: Message): Pick<StubResponse, 'body' | 'body_base64'> {
  if (!body) return {};
  if (encoding) return { body_base64: body };
  if (body.includes('{{')) return { body_base64: base64Of(body) };
  const value = /[/+]json\b/.test(String(headers['content-type'])) ? tryParseJson(body) : undefined;
  // Structured, it is easier to edit; but only if that sends the same text.
  return { body: typeof value === 'object' && value !== null && stringifyJson(value) === body ? value : body };
}

/** Whether the journal holds all of the answer's body. */
export const hasWholeAnswer = ({ response }: RequestEntry): boolean =>
  !response.body_truncated && (response.body !== undefined || response.body_bytes === 0);

/** A stub that answers requests like this one as it was answered; after a refusal, with an empty 200. */
export function httpStubOf(entry: RequestEntry): Stub {
  const { method, path, request, response, status } = entry;
  const query = Object.entries(request.query)
    .map(([name, values]): [string, string] => [name, [values].flat()[0] ?? ''])
    .filter(([, value]) => !value.includes(MASK));
  const headers = Object.entries(response.headers)
    .filter(([name]) => !UNCOPIED.test(name))
    .map(([name, value]): [string, string | string[]] => [
      name,
      Array.isArray(value) ? value.map(literalText) : literalText(value),
    ]);
  return {
    method,
    path: literalPath(path),
    ...(query.length > 0 && { match: { query: Object.fromEntries(query) } }),
    // The route that has answered may be the more specific one.
    ...(entry.stage === 'stub' && { priority: 1 }),
    response:
      isRefusal(entry) || status === 0
        ? { status: 200, body: {} }
        : {
            status,
            ...(headers.length > 0 && { headers: Object.fromEntries(headers) }),
            ...(hasWholeAnswer(entry) && bodyOf(response)),
          },
  };
}

export function grpcStubOf(entry: RequestEntry): GrpcStub {
  const [, service = '', method = ''] = entry.path.split('/');
  const reply = hasWholeAnswer(entry) ? tryParseJson(entry.response.body ?? '') : undefined;
  const message = entry.response.headers['grpc-message'];
  const rich = tryParseJson(String(entry.response.headers['grpc-status-details'] ?? ''));
  const response: GrpcResponse = {
    ...(Array.isArray(reply)
      ? { stream: reply.map((each) => ({ body: literalValue(each) })) }
      : { body: literalValue(reply) }),
    ...(entry.status !== 0 && { status: entry.status_name, message: message && literalText(String(message)) }),
    ...(isObject(rich) && { details: literalValue(rich.details) as GrpcResponse['details'] }),
  };
  return {
    service,
    method,
    ...(entry.stage === 'stub' && { priority: 1 }),
    response: isRefusal(entry) ? {} : response,
  };
}

/** An endpoint at the entry's path: one that answers this message, or else one that echoes. */
export function endpointOf({ method, path, request }: RequestEntry): WsEndpoint {
  const text = method === 'MESSAGE' && !request.body_encoding && !request.body_truncated ? request.body : undefined;
  return { path: literalPath(path), ...(text !== undefined && { rules: [{ match: { text }, reply: 'ok' }] }) };
}
