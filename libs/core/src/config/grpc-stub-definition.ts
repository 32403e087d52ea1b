import type { Json } from '../json/index.js';
import { Field, types } from '../shapes/index.js';
import { headerMap, responseDelay } from './common-types.js';
import { mockId, type ValueTest, valueTests } from './route-definition.js';

const MAX_REPEAT = 1_000_000;

export class GrpcMessageDefinition {
  @Field(types.json, 'The message, in ProtoJSON. Unset, one is generated.')
  body?: Json;

  @Field(responseDelay, 'How long to wait before sending it.')
  delay_ms?: number | string;

  @Field(types.integer(1, MAX_REPEAT), 'Sends it this many times, each after its delay and rendered anew.')
  repeat?: number;
}

export class GrpcResponseDefinition {
  @Field(types.json, 'The reply, in ProtoJSON. With no `body`, `stream` or `status`, the reply is generated.')
  body?: Json;

  @Field(types.list(types.section(GrpcMessageDefinition)), 'The replies of a method that streams them.')
  stream?: GrpcMessageDefinition[];

  @Field(types.text, 'The status that ends the call: a name such as `NOT_FOUND`, or its number.')
  status?: string;

  @Field(types.text, "The status's message.")
  message?: string;

  @Field(types.list(types.json), 'Rich error details: messages in ProtoJSON, each with its `@type`.')
  details?: Json[];

  @Field(headerMap, 'Metadata to send before the first reply. A list repeats the name; a `-bin` value is base64.')
  headers?: Record<string, string | string[]>;

  @Field(headerMap, 'Metadata to send with the status.')
  trailers?: Record<string, string | string[]>;

  @Field(responseDelay, 'How long to wait before answering.')
  delay_ms?: number | string;

  @Field(types.text, 'An expression that must be true for this response to be used.')
  condition?: string;
}

/** A gRPC stub, in a file or sent to the admin API. */
export class GrpcStubDefinition {
  @Field(mockId, 'A name for logs and the admin API.')
  id?: string;

  @Field(
    types.matching(/^\w+(\.\w+)*$/, 'a name such as shop.v1.Orders'),
    'The service. Its package may be left out when no other has that name.',
    { required: true },
  )
  service!: string;

  @Field(types.matching(/^\w+$/, 'a name such as GetOrder'), 'The method.', { required: true })
  method!: string;

  @Field(types.json, 'A subset of the request in ProtoJSON. A test may stand for any value in it.')
  match?: Json;

  @Field(valueTests, "The call's metadata by name: a literal, or `equals`, `contains`, `regex` or `absent`.")
  metadata?: Record<string, string | ValueTest>;

  @Field(types.text, 'An expression that must be true of the request.')
  condition?: string;

  @Field(types.integer(), 'Among stubs that match, the highest wins.')
  priority = 0;

  @Field(types.integer(1), 'The stub stops matching after this many uses.')
  times?: number;

  @Field(
    types.list(types.section(GrpcResponseDefinition)),
    'The answer. A list is served in turn and its last entry repeats.',
    { required: true },
  )
  response!: GrpcResponseDefinition[];
}
