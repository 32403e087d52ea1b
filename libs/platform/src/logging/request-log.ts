import {
  GRPC_STREAM_END,
  headerIn,
  outcomeOf,
  statusNameOf,
  type Traffic,
  type TrafficObserver,
} from '@mockforge/core';
import { type Logger, printable } from './logger.js';
import { loggedHeaders, loggedUrl } from './redaction.js';

const BATCH_INTERVAL_MS = 25;
const MAX_BATCH = 512;
const OUTCOME_COLOURS = { ok: 'green', refused: 'yellow', failed: 'red' } as const;
const WS_TITLES: Readonly<Record<string, string>> = {
  CONNECT: 'WebSocket connection',
  MESSAGE: 'WebSocket message in',
  SEND: 'WebSocket message out',
  CLOSE: 'WebSocket close',
};

function isRoutineMessage({ request: { method }, response, ws, grpc, stage, warnings }: Traffic): boolean {
  if (grpc) return stage === 'reflection' || (method !== GRPC_STREAM_END && response.status === 0 && !warnings);
  return (method === 'MESSAGE' || method === 'SEND') && !ws?.error;
}

function titleOf(traffic: Traffic): string {
  const { protocol, method } = traffic.request;
  if (protocol !== 'ws') return 'request';
  return outcomeOf(traffic) === 'ok' ? (WS_TITLES[method] ?? 'request') : 'WebSocket error';
}

/** One line for each exchange. A request only joins a queue; lines are formatted and written in batches. */
export class RequestLog implements TrafficObserver {
  #queue: Traffic[] = [];
  #timer: NodeJS.Timeout | undefined;
  #clockMs = 0;
  #clockText = '';
  readonly #verbose: boolean;
  readonly #all: boolean;

  constructor(private readonly logger: Logger) {
    this.#verbose = logger.shows('debug');
    this.#all = logger.shows('info');
  }

  observe(traffic: Traffic): void {
    if (!this.#all && !(traffic.warnings && this.logger.shows('warn'))) return;
    // One connection can carry thousands of messages a second.
    if ((traffic.ws ?? traffic.grpc) && !this.#verbose && isRoutineMessage(traffic)) return;
    if (this.#queue.push(traffic) === MAX_BATCH) setImmediate(() => this.flush());
    this.#timer ??= setTimeout(() => this.flush(), BATCH_INTERVAL_MS);
  }

  flush(): void {
    const [batch, { writer, pretty }] = [this.#queue, this.logger];
    clearTimeout(this.#timer);
    [this.#queue, this.#timer] = [[], undefined];
    if (writer.stalled) return writer.drop(batch.length);
    const dropped = writer.takeDropped();
    if (dropped > 0)
      this.logger.log('warn', `${dropped} log lines were dropped, as nothing was reading them.`, { dropped });
    let text = '';
    for (const traffic of batch) text += pretty ? this.#prettyLine(traffic) : this.#jsonLine(traffic);
    if (text !== '') writer.write(text);
  }

  #jsonLine(traffic: Traffic): string {
    const { request, response, stage, warnings, mask } = traffic;
    const quote = JSON.stringify;
    const error = headerIn(response.headers, 'x-mockforge-error');
    const statusName = statusNameOf(request.protocol, response.status);
    const extras =
      (statusName === undefined ? '' : `,"status_name":"${statusName}"`) +
      (traffic.grpc ? `,"call":"${traffic.grpc.call}"` : '') +
      (error === undefined ? '' : `,"error":${quote(error)}`) +
      (traffic.ws ? `,"connection":"${traffic.ws.connection}"` : '') +
      (warnings ? `,"warnings":${quote(mask ? warnings.map(mask) : warnings)}` : '') +
      (this.#verbose ? `,"headers":${quote(loggedHeaders(traffic))}` : '');
    return (
      `{"time":"${this.#timeOf(traffic)}","level":"${warnings ? 'warn' : 'info'}","msg":"${titleOf(traffic)}","protocol":"${request.protocol}",` +
      `"workspace":${quote(request.workspace)},"method":${quote(request.method)},"path":${quote(loggedUrl(traffic))},"status":${response.status},` +
      `"duration_ms":${Math.round(traffic.durationMs * 100) / 100},"stage":"${stage}","reason":${quote(reasonOf(traffic))}${extras}}\n`
    );
  }

  #prettyLine(traffic: Traffic): string {
    const { request, response, stage, warnings = [], mask } = traffic;
    const { logger } = this;
    const status = statusNameOf(request.protocol, response.status) ?? response.status;
    const colour = status === 0 ? 'red' : OUTCOME_COLOURS[outcomeOf(traffic)];
    const workspace = request.workspace === 'default' ? '' : `[${request.workspace}] `;
    const time = new Date(traffic.startedAtMs).toTimeString().slice(0, 8);
    const outcome = printable(`${traffic.durationMs.toFixed(1)} ms  ${stage} ${reasonOf(traffic)}`.trimEnd());
    const notes = [
      ...warnings.map((warning) => logger.paint('yellow', printable(`warning: ${mask?.(warning) ?? warning}`))),
      ...Object.entries(this.#verbose ? loggedHeaders(traffic) : {}).map(([name, value]) =>
        printable(`${name}: ${value}`),
      ),
    ];
    const subject = { http: request.method, ws: titleOf(traffic), grpc: 'gRPC' }[request.protocol];
    const asked = printable(`${workspace}${subject} ${loggedUrl(traffic)}`);
    const line = `${logger.paint('dim', time)} ${logger.paint(colour, String(status || '---'))} ${asked}  ${logger.paint('dim', outcome)}`;
    return `${[line, ...notes].join('\n             ')}\n`;
  }

  #timeOf({ startedAtMs }: Traffic): string {
    const ms = Math.floor(startedAtMs);
    if (ms !== this.#clockMs) [this.#clockMs, this.#clockText] = [ms, new Date(ms).toISOString()];
    return this.#clockText;
  }
}

const reasonOf = ({ reason, mask }: Traffic): string => (mask ? mask(reason) : reason);
