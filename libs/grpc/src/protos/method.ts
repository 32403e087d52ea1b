import type { DescMethod } from '@bufbuild/protobuf';
import { type Json, messageOf, Refusal } from '@mockforge/core';
import type { GrpcExchange } from '../calls/exchange.js';
import type { GenerateReply, ReplyGenerator } from '../generation/reply-generator.js';
import type { Codec, Encoded } from '../messages/codec.js';

/** One method that is served. */
export class Method {
  /** `/package.Service/Method` */
  readonly path: string;
  readonly streamsRequests: boolean;
  readonly streamsReplies: boolean;
  #generate: GenerateReply | undefined;

  constructor(
    readonly descriptor: DescMethod,
    readonly codec: Codec,
    private readonly generator: ReplyGenerator,
  ) {
    this.path = `/${descriptor.parent.typeName}/${descriptor.name}`;
    this.streamsRequests = descriptor.proto.clientStreaming;
    this.streamsReplies = descriptor.proto.serverStreaming;
  }

  /** As the proto declares it. */
  get signature(): string {
    const { name, input, output } = this.descriptor;
    const [ask, answer] = [this.streamsRequests, this.streamsReplies].map((streams) => (streams ? 'stream ' : ''));
    return `rpc ${name}(${ask ?? ''}${input.typeName}) returns (${answer ?? ''}${output.typeName})`;
  }

  /** @throws Refusal when a template has given a value that its field cannot hold. `generator` is the one that made `reply`. */
  encode(reply: Json, generator?: ReplyGenerator): Encoded {
    try {
      return this.codec.encode(this.descriptor.output, reply);
    } catch (error) {
      const cause = messageOf(error);
      throw new Refusal(
        'template_failed',
        `The reply does not fit its message: ${cause}.${generator?.blame(cause) ?? ''}`,
      );
    }
  }

  generate(exchange: GrpcExchange): Encoded {
    return this.encode((this.#generate ??= this.generator.compile(this.descriptor))(exchange), this.generator);
  }
}
