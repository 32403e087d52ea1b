import { Client, Metadata, status, type StatusObject } from '@grpc/grpc-js';
import { InputError, type Json, messageOf, parseJson, placeOf, stringifyJson } from '@mockforge/core';
import type { Method } from '@mockforge/grpc';
import { credentialsFor, type GrpcTarget } from './grpc-credentials.js';
import type { Trial, TrialAnswer } from './trials.dto.js';

const asIs = (bytes: Buffer): Buffer => bytes;

/** @throws InputError */
function messagesOf(trial: Trial, { codec, descriptor, streamsRequests }: Method): Buffer[] {
  try {
    const value = parseJson(trial.body.trim() || '{}');
    const messages = streamsRequests && Array.isArray(value) ? value : [value];
    // ProtoJSON takes a 64-bit integer as text.
    const plain = (message: Json): Json =>
      JSON.parse(
        JSON.stringify(message, (_, each: unknown) => (typeof each === 'bigint' ? String(each) : each)),
      ) as Json;
    return messages.map((message) => codec.encode(descriptor.input, plain(message)).bytes);
  } catch (error) {
    throw new InputError({
      place: placeOf(trial, 'body'),
      message: `The body is not a ${descriptor.input.typeName}: ${messageOf(error)}.`,
      fix: 'Write it in ProtoJSON.',
    });
  }
}

/** @throws InputError */
function metadataOf(trial: Trial, headers: Record<string, string>): Metadata {
  const metadata = new Metadata();
  try {
    for (const [name, value] of Object.entries(headers))
      metadata.set(name, name.endsWith('-bin') ? Buffer.from(value, 'base64') : value);
  } catch (error) {
    throw new InputError({ place: placeOf(trial, 'headers'), message: `${messageOf(error)}.` });
  }
  return metadata;
}

const listOf = (metadata: Metadata): string[] =>
  Object.entries(metadata.toJSON()).flatMap(([name, values]) =>
    values.flatMap((value) => [name, typeof value === 'string' ? value : value.toString('base64')]),
  );

/** Calls `method` of any kind as a stream both ways, which is the same on the wire. Past `maxBytes` it is cancelled. */
export async function callGrpc(
  target: GrpcTarget,
  method: Method,
  trial: Trial,
  headers: Record<string, string>,
  maxBytes: number,
): Promise<TrialAnswer> {
  const [messages, metadata] = [messagesOf(trial, method), metadataOf(trial, headers)];
  const client = new Client(target.url.host, credentialsFor(target), {
    'grpc.enable_http_proxy': 0,
    'grpc.max_receive_message_length': maxBytes,
  });
  const call = client.makeBidiStreamRequest(method.path, asIs, asIs, metadata, {
    deadline: Date.now() + trial.timeout_ms,
  });
  const replies: Buffer[] = [];
  let [head, bytes] = [new Metadata(), 0];
  call.on('metadata', (received: Metadata) => (head = received));
  call.on('data', (reply: Buffer) => {
    // Each counts for something, as a stream of empty ones can be endless too.
    if ((bytes += reply.length + 100) > maxBytes) call.cancel();
    else replies.push(reply);
  });
  // The status says the same.
  call.on('error', () => undefined);
  const ended = new Promise<StatusObject>((resolve) => call.on('status', (last) => setImmediate(resolve, last)));
  for (const message of messages) call.write(message);
  call.end();
  const { code, details, metadata: trailers } = await ended.finally(() => client.close());
  const decoded = replies.map((reply) => method.codec.decode(method.descriptor.output, reply, () => undefined));
  return {
    status: code,
    headers: [...listOf(head), ...(code === status.OK ? [] : ['grpc-message', details]), ...listOf(trailers)],
    body: decoded.length === 0 ? undefined : stringifyJson(method.streamsReplies ? decoded : decoded[0]),
  };
}
