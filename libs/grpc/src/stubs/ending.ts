import type { DescMessage } from '@bufbuild/protobuf';
import {
  closestName,
  compileText,
  type DefinitionCompiler,
  GRPC_STATUS,
  GRPC_STATUS_NAMES,
  grpcCodeOf,
  type GrpcResponseDefinition,
  InputError,
  isObject,
  messageOf,
  Refusal,
  type Scope,
  shorten,
} from '@mockforge/core';
import type { Status } from '../calls/status.js';
import type { Codec, Encoded } from '../messages/codec.js';
import { valueOf } from '../messages/field-template.js';
import { ANY } from '../messages/fields.js';
import { ProtoSet } from '../protos/proto-set.js';
import { BodyCompiler } from './body.js';
import { checkMetadataSize, compileMetadata } from './metadata.js';
import { itemsOf } from './walk.js';

const builtInType = (name: string): DescMessage => ProtoSet.builtIn.registry.getMessage(name) as DescMessage;

function compileCode(definition: GrpcResponseDefinition, compiler: DefinitionCompiler): (scope: Scope) => number {
  const { status = 'OK' } = definition;
  const template = compiler.at(definition, 'status', (site) => {
    const compiled = compiler.templates.text(status, site, 'none');
    if (compiled.constant === undefined || grpcCodeOf(compiled.constant) !== undefined) return compiled;
    const near = closestName(status, GRPC_STATUS_NAMES);
    const fix = near === undefined ? `Use one of ${GRPC_STATUS_NAMES.join(', ')}.` : `Did you mean ${near}?`;
    throw new InputError({ message: `${shorten(status)} is not a gRPC status.`, fix });
  });
  const constant = grpcCodeOf(status);
  return (scope) => {
    if (constant !== undefined) return constant;
    const text = template?.render(scope) ?? '';
    const code = grpcCodeOf(text);
    if (code !== undefined) return code;
    throw new Refusal('template_failed', `status ${status} gave ${JSON.stringify(shorten(text))}, not a gRPC status.`);
  };
}

/** A response's status with its message, trailers and details. With no `status`, that is `OK`. */
export function compileEnding(
  definition: GrpcResponseDefinition,
  codec: Codec,
  compiler: DefinitionCompiler,
): (scope: Scope) => Status {
  const { status = 'OK', message = '', details = [], trailers = {} } = definition;
  const codeOf = compileCode(definition, compiler);
  const renderMessage = compiler.at(definition, 'message', (site) => {
    if (message !== '' && definition.status === undefined)
      throw new InputError({ message: 'message belongs to a status.', fix: 'Add status, or put the reply in body.' });
    return compileText(compiler.templates, message, site, 'none');
  });
  const renderTrailers = compileMetadata(trailers, compiler);
  const parts = itemsOf(details, 'details').map((item) =>
    compiler.at(definition, 'details', (site) => {
      if (grpcCodeOf(status) === GRPC_STATUS.OK)
        throw new InputError({ message: 'details belong to an error.', fix: 'Add a status other than OK.' });
      // The list is a copy of what was written, so only its items have places.
      const written = isObject(item.value) ? { ...item, holder: item.value, key: '@type' } : item;
      return new BodyCompiler(codec, compiler.templates, site).compile(builtInType(ANY), written);
    }),
  );

  const encodeDetails = (ending: { code: number; message: string }, scope: Scope): Encoded => {
    const rich = { ...ending, details: parts.map((part) => valueOf(part ?? null, scope)) };
    try {
      return codec.encode(builtInType('google.rpc.Status'), rich);
    } catch (error) {
      throw new Refusal('template_failed', `The details do not fit their types: ${messageOf(error)}.`);
    }
  };

  return (scope) => {
    // Half of a surrogate pair cannot be percent-encoded.
    const ending = { code: codeOf(scope), message: Buffer.from(renderMessage?.(scope) ?? '').toString() };
    const rich = parts.length > 0 && ending.code !== GRPC_STATUS.OK ? encodeDetails(ending, scope) : undefined;
    const sent = renderTrailers(scope);
    checkMetadataSize('message, trailers and details', [
      encodeURI(ending.message),
      rich?.bytes.toString('base64') ?? '',
      ...sent,
    ]);
    return { ...ending, trailers: sent, details: rich };
  };
}
