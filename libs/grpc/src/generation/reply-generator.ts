import { type DescField, type DescMethod, ScalarType } from '@bufbuild/protobuf';
import { isObject, type Json, member, SchemaValidator, shorten, textOf } from '@mockforge/core';
import { type GenerationContext, ValueGenerator } from '@mockforge/data';
import type { GrpcExchange } from '../calls/exchange.js';
import { isInteger, recordOf } from '../messages/fields.js';
import type { FieldComments } from './comments.js';
import { Finisher } from './finisher.js';
import { schemaOf } from './schemas.js';

export type GenerateReply = (exchange: GrpcExchange) => Json;

const PAGE_SIZE = /^(page_size|per_page|limit|max_results)$/;

const isId = ({ name, fieldKind, scalar }: DescField): boolean =>
  /(^|_)id$|[a-z]Id$/.test(name) && fieldKind === 'scalar' && (scalar === ScalarType.STRING || isInteger(scalar));

const valueIn = (message: Json | undefined, field: DescField | undefined): Json | undefined =>
  field && isObject(message) ? member(message, field.jsonName) : undefined;

/** A request's ids play the part of path parameters: `GetUser` with a `user_id` answers with that user. */
function compileContext({ input, output }: DescMethod): (exchange: GrpcExchange) => GenerationContext {
  const noun = output.name.replace(/^(Get|Update|Delete)|(Response|Reply|Result)$/g, '').toLowerCase();
  const isOwn = ({ name }: DescField): boolean => ['id', `${noun}id`].includes(name.replaceAll('_', '').toLowerCase());
  // `UpdateUser` has the id in the `User` that it sends.
  const resource = input.fields.find(
    ({ fieldKind, message }) => fieldKind === 'message' && (message === output || message.name.toLowerCase() === noun),
  );
  const inner = resource?.message?.fields.filter((field) => isId(field) && isOwn(field)) ?? [];
  const ids = [...inner, ...input.fields.filter(isId)].sort((a, b) => Number(isOwn(a)) - Number(isOwn(b)));
  const own = ids.filter(isOwn).map(({ name }) => name);
  const pageSize = input.fields.find(({ name, scalar }) => PAGE_SIZE.test(name) && isInteger(scalar));

  return ({ message, random, referenceMs }) => {
    const read = (field: DescField | undefined): string =>
      textOf(valueIn(field && inner.includes(field) ? valueIn(message, resource) : message, field));
    const pathParameters = ids
      .map((field) => [field.name, read(field)] as const)
      .filter(([, value]) => value !== '' && value !== '0');
    const asked = Number(read(pageSize));
    const endsWithParameter = own.includes(pathParameters.at(-1)?.[0] ?? '');
    return { random, referenceMs, pathParameters, endsWithParameter, listLength: asked > 0 ? asked : undefined };
  };
}

/** Makes replies for the methods of one set of protos. */
export class ReplyGenerator {
  readonly #finisher: Finisher;
  #values: ValueGenerator | undefined;

  constructor(private readonly comments: FieldComments) {
    this.#finisher = new Finisher(comments);
  }

  /** Names the comment behind the encoder's `complaint` about a field, as its author may have meant it as prose. */
  blame(complaint: string): string {
    const [, comment] = [...this.comments].find(([field]) => complaint.includes(` ${field.toString()} `)) ?? [];
    return comment ? ` The comment at ${comment.place} sets it: ${shorten(comment.text)}` : '';
  }

  compile(method: DescMethod): GenerateReply {
    const element = { message: method.output };
    const record = recordOf(element);
    // A bare wrapper or timestamp has no name of its own, so `GetEmail` says what it holds.
    const name = record ? record.name.replace(/(?<=.)(Response|Reply|Result)$/, '') : method.name;
    this.#values ??= new ValueGenerator({ validator: new SchemaValidator() });
    const generate = this.#values.compile(schemaOf(element), { name });
    const contextOf = compileContext(method);
    return (exchange) => {
      const generated = generate(contextOf(exchange));
      return record ? this.#finisher.finish(record, generated, exchange) : generated;
    };
  }
}
