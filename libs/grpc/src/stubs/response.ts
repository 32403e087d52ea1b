import {
  type Condition,
  type DefinitionCompiler,
  GRPC_STATUS,
  grpcCodeOf,
  type GrpcMessageDefinition,
  type GrpcResponseDefinition,
  InputError,
  MAX_DELAY_MS,
  messageOf,
  placeOf,
  Refusal,
  type Scope,
  textOf,
} from '@mockforge/core';
import type { GrpcExchange } from '../calls/exchange.js';
import { OK, type Status } from '../calls/status.js';
import type { Encoded } from '../messages/codec.js';
import { isConstant } from '../messages/field-template.js';
import type { Method } from '../protos/method.js';
import { BodyCompiler } from './body.js';
import { compileEnding } from './ending.js';
import { checkMetadataSize, compileMetadata, type RenderMetadata } from './metadata.js';
import { memberOf } from './walk.js';

type Delay = (scope: Scope) => number;

export interface Reply {
  readonly delayMs?: Delay | undefined;
  readonly repeat: number;
  render(exchange: GrpcExchange): Encoded;
}

/** What answers one request message. */
export interface Response {
  readonly condition?: Condition | undefined;
  readonly delayMs?: Delay | undefined;
  readonly headers?: RenderMetadata | undefined;
  readonly replies: readonly Reply[];
  /** Whether it names a status, which ends a stream that the client still holds open. */
  readonly ends: boolean;
  /** Whether it waits or repeats, and so may keep a stream open for long. */
  readonly lasts?: boolean;
  readonly status: (scope: Scope) => Status;
}

const GENERATED_STREAM_LENGTH = 3;

export function generatedResponse(method: Method): Response {
  const repeat = method.streamsReplies && !method.streamsRequests ? GENERATED_STREAM_LENGTH : 1;
  return { replies: [{ repeat, render: (exchange) => method.generate(exchange) }], ends: false, status: () => OK };
}

function compileDelay(definition: { delay_ms?: number | string }, compiler: DefinitionCompiler): Delay | undefined {
  const { delay_ms: written } = definition;
  if (typeof written !== 'string') return written ? () => written : undefined;
  const template = compiler.at(definition, 'delay_ms', (site) => {
    const compiled = compiler.templates.structured(written, site);
    if (!compiled.constant) return compiled;
    throw new InputError({ message: 'delay_ms must be a number, or a template that is expanded.' });
  });
  return (scope) => {
    const text = textOf(template?.value(scope));
    if (Number(text) >= 0 && Number(text) <= MAX_DELAY_MS) return Math.round(Number(text));
    const problem = `delay_ms ${written} gave ${JSON.stringify(text)}, not a number from 0 to ${MAX_DELAY_MS}.`;
    throw new Refusal('template_failed', problem);
  };
}

function compileBody(definition: GrpcMessageDefinition, method: Method, compiler: DefinitionCompiler): Reply['render'] {
  const generate: Reply['render'] = (exchange) => method.generate(exchange);
  if (definition.body === undefined) return generate;
  const { codec, descriptor } = method;
  const render = compiler.at(definition, 'body', (site): Reply['render'] => {
    const written = memberOf(definition, 'body', '');
    const part = new BodyCompiler(codec, compiler.templates, site).compile(descriptor.output, written);
    if (!isConstant(part)) return (exchange) => method.encode(part(exchange));
    try {
      const encoded = codec.encode(descriptor.output, part);
      return () => encoded;
    } catch (error) {
      throw new InputError({ message: `body does not fit ${descriptor.output.typeName}: ${messageOf(error)}.` });
    }
  });
  return render ?? generate;
}

function compileReplies(definition: GrpcResponseDefinition, method: Method, compiler: DefinitionCompiler): Reply[] {
  const { body, stream, status } = definition;
  const refuse = (key: string, message: string, fix: string): void =>
    compiler.report.error({ place: placeOf(definition, key), message, fix });
  const fails = (grpcCodeOf(status ?? '') ?? GRPC_STATUS.OK) !== GRPC_STATUS.OK;
  if (stream && body !== undefined) refuse('stream', 'A response has both body and stream.', 'Keep one.');
  if (stream && !method.streamsReplies) refuse('stream', `${method.path} sends one reply, not a stream.`, 'Use body.');
  if (fails && body !== undefined && !method.streamsReplies)
    refuse('body', `${method.path} sends no reply when it fails.`, 'Remove body, or put the facts in details.');

  if (stream) {
    return stream.map((each) => ({
      delayMs: compileDelay(each, compiler),
      repeat: each.repeat ?? 1,
      render: compileBody(each, method, compiler),
    }));
  }
  if (body !== undefined) return [{ repeat: 1, render: compileBody(definition, method, compiler) }];
  return status !== undefined && method.streamsReplies ? [] : [...generatedResponse(method).replies];
}

/** Faults go to the compiler's report. */
export function compileResponse(
  definition: GrpcResponseDefinition,
  method: Method,
  compiler: DefinitionCompiler,
): Response {
  const { headers, stream = [], status, message, details, trailers } = definition;
  const renderHeaders = headers && compileMetadata(headers, compiler);
  const plain = [status, message, details, trailers].every((part) => part === undefined);
  return {
    condition: compiler.condition(definition, 'condition'),
    delayMs: compileDelay(definition, compiler),
    headers:
      renderHeaders &&
      ((scope) => {
        const rendered = renderHeaders(scope);
        checkMetadataSize('headers', rendered);
        return rendered;
      }),
    replies: compileReplies(definition, method, compiler),
    ends: status !== undefined,
    lasts: Boolean(definition.delay_ms) || stream.some(({ delay_ms: delay, repeat = 1 }) => delay || repeat > 1),
    status: plain ? () => OK : compileEnding(definition, method.codec, compiler),
  };
}
