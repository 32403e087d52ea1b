import type { RequestEntry } from '@mockforge/client';
import { base64Of } from '../parts/format.js';
import { pairsOf } from '../parts/message.js';

/** The program sets these itself. */
const OWN_HEADERS =
  /^(:.*|host|content-length|transfer-encoding|connection|keep-alive|expect|upgrade|te|http2-settings)$/;
const OWN_METADATA = /^(grpc-.*|content-type|user-agent|accept-encoding)$/;
const WORKSPACE_HEADER = 'x-mockforge-workspace';
/** A terminal acts on these when they are pasted, or changes them. */
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\x00-\x09\x0b-\x1f\x7f-\x9f]/;

/** One word to a POSIX shell, whatever it holds. */
const quote = (text: string): string => (/^\w[\w./:-]*$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

function headersOf({ request, workspace }: RequestEntry): [name: string, value: string][] {
  // The journal has a compressed body inflated, unless it was only passed on.
  const isAsSent = request.body_encoding !== undefined && request.headers['content-length'] === `${request.body_bytes}`;
  const dropped = [WORKSPACE_HEADER, ...(isAsSent ? [] : ['content-encoding'])];
  const sent = pairsOf(request.headers).filter(([name]) => !OWN_HEADERS.test(name) && !dropped.includes(name));
  return workspace === 'default' ? sent : [...sent, [WORKSPACE_HEADER, workspace]];
}

const headerOption = ([name, value]: [string, string]): string =>
  `-H ${quote(value === '' ? `${name};` : `${name}: ${value.replaceAll('\t', ' ')}`)}`;

/** `origin` is where the mock is: a request's own `Host` must not choose where the command goes. */
export function curlOf(entry: RequestEntry, origin: string): string {
  const { method, url, headers, body = '', body_encoding: encoding } = entry.request;
  const host = typeof headers.host === 'string' && !origin.endsWith(`//${headers.host}`) ? headers.host : undefined;
  const piped = encoding ? body : CONTROLS.test(body) ? base64Of(body) : undefined;
  const verb = method === 'HEAD' ? '--head' : method === 'GET' && body === '' ? '' : `-X ${quote(method)}`;
  const target = origin + (url.startsWith('/') ? url : `/${url}`);
  const lines = [
    ['curl -i', verb, /[[\]{}]/.test(target) && '--globoff', url.includes('/.') && '--path-as-is', quote(target)]
      .filter(Boolean)
      .join(' '),
    host !== undefined && headerOption(['host', host]),
    ...headersOf(entry).map(headerOption),
    body !== '' && headers['content-type'] === undefined && "-H 'content-type:'",
    'accept-encoding' in headers && '--compressed',
    body !== '' && (piped === undefined ? `--data-raw ${quote(body)}` : '--data-binary @-'),
  ];
  const pipe = piped === undefined ? '' : `printf %s ${quote(piped)} | base64 -d | `;
  return pipe + lines.filter(Boolean).join(' \\\n  ');
}

export function grpcurlOf(entry: RequestEntry, origin: string): string {
  return [
    origin.startsWith('https:') ? 'grpcurl' : 'grpcurl -plaintext',
    ...headersOf(entry)
      .filter(([name]) => !OWN_METADATA.test(name))
      .map(([name, value]) => `-H ${quote(`${name}: ${value}`)}`),
    `-d ${quote(entry.request.body ?? '{}')}`,
    `${quote(origin.replace(/^\w+:\/\//, ''))} ${quote(entry.path.replace(/^[/-]+/, ''))}`,
  ].join(' \\\n  ');
}
