import { Field, types } from '@mockforge/core';
import { specName } from '../specs/spec.dto.js';

const names = types.list(types.text);

export class GrpcMethod {
  @Field(types.text, 'Its name.', { required: true })
  name!: string;

  @Field(types.text, "Its request's message.", { required: true })
  input!: string;

  @Field(types.text, "Its reply's message.", { required: true })
  output!: string;

  @Field(types.boolean, 'Whether the client sends a stream.', { required: true })
  client_streaming!: boolean;

  @Field(types.boolean, 'Whether the server sends a stream.', { required: true })
  server_streaming!: boolean;
}

export class GrpcService {
  @Field(types.text, 'Its full name.', { required: true })
  name!: string;

  @Field(types.choice('file', 'api', 'built-in'), 'Where it came from.', { required: true })
  source!: string;

  @Field(types.text, 'The name of the protos that declare it.', { required: true })
  protos!: string;

  @Field(types.list(types.section(GrpcMethod)), 'Its methods.', { required: true })
  methods!: GrpcMethod[];
}

export class Protos {
  @Field(types.text, "An upload's name, or that of an import root or a descriptor set.", { required: true })
  name!: string;

  @Field(types.choice('file', 'api'), 'Where they came from.', { required: true })
  source!: 'file' | 'api';

  @Field(types.text, 'The workspace that they were uploaded to.')
  workspace?: string | undefined;

  @Field(names, 'Their files, without those that are only imported.', { required: true })
  files!: readonly string[];

  @Field(names, 'Their services.', { required: true })
  services!: string[];

  @Field(names, 'After an upload: what will not work as it is written, and why.')
  warnings?: string[];
}

export class ExportedProtos {
  @Field(specName, 'Their name.', { required: true })
  name!: string;

  @Field(types.text, 'Their descriptor set, in base64.', { required: true })
  descriptors!: string;

  @Field(names, 'The files whose services are served.', { required: true })
  files!: readonly string[];
}
