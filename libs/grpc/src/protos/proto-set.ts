import { readFileSync } from 'node:fs';
import path from 'node:path';
import {
  createFileRegistry,
  createRegistry,
  type DescService,
  type FileRegistry,
  fromBinary,
} from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { type CompileContext, counted, InputError, messageOf, type ProtosDefinition } from '@mockforge/core';
import { compileComments, type FieldComments } from '../generation/comments.js';
import { ReplyGenerator } from '../generation/reply-generator.js';
import { builtInFolder } from '../loading/built-in-folder.js';
import { Codec } from '../messages/codec.js';
import { Method } from './method.js';

const registryOf = (bytes: Uint8Array): FileRegistry => createFileRegistry(fromBinary(FileDescriptorSetSchema, bytes));

/** Protos that were compiled together, ready to serve. */
export class ProtoSet {
  static #builtIn: ProtoSet | undefined;
  /** By path. */
  readonly methods = new Map<string, Method>();

  private constructor(
    readonly name: string,
    readonly source: 'file' | 'api' | 'built-in',
    readonly registry: FileRegistry,
    readonly services: readonly DescService[],
    comments: FieldComments,
    codec: Codec,
  ) {
    const generator = new ReplyGenerator(comments);
    for (const descriptor of services.flatMap(({ methods }) => methods)) {
      const method = new Method(descriptor, codec, generator);
      this.methods.set(method.path, method);
    }
  }

  get description(): string {
    return `${counted(this.services.length, 'service')}, ${counted(this.methods.size, 'method')}`;
  }

  /** Health and reflection, with the well-known types and those of `google.rpc`. */
  static get builtIn(): ProtoSet {
    if (this.#builtIn) return this.#builtIn;
    const registry = registryOf(readFileSync(path.join(builtInFolder(), 'built-in.binpb')));
    const services = [...registry.files].flatMap((file) => file.services);
    return (this.#builtIn = new ProtoSet('built-in', 'built-in', registry, services, new Map(), new Codec(registry)));
  }

  /** Faults in comments go to the context's report. @throws InputError when the descriptors cannot be used. */
  static compile(definition: ProtosDefinition, context: CompileContext): ProtoSet {
    const { name, descriptors, files } = definition;
    let registry: FileRegistry;
    try {
      registry = registryOf(Buffer.from(descriptors, 'base64'));
    } catch (error) {
      const message = `The descriptors of ${name} cannot be used: ${messageOf(error)}.`;
      throw new InputError({ message, fix: 'Compile them again, with their imports.' });
    }
    const services = files.flatMap((file) => registry.getFile(file)?.services ?? []);
    const comments = compileComments(registry.files, definition, context);
    return new ProtoSet(
      name,
      context.source,
      registry,
      services,
      comments,
      new Codec(createRegistry(this.builtIn.registry, registry)),
    );
  }
}
