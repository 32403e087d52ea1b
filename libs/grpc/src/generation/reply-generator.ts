import { type DescField, type DescMethod, ScalarType } from '@bufbuild/protobuf';
import { isObject, type Json, member, SchemaValidator, textOf } from '@mockforge/core';
import { type GenerationContext, ValueGenerator } from '@mockforge/data';
import type { GrpcExchange } from '../calls/exchange.js';
import type { Render } from '../messages/field-template.js';
import { isInteger, recordOf } from '../messages/fields.js';
import { Finisher } from './finisher.js';
import { schemaOf } from './schemas.js';

export type GenerateReply = (exchange: GrpcExchange) => Json;

const PAGE_SIZE = /^(page_size|per_page|limit|max_results)$/;

const isId = ({ name, fieldKind, scalar }: DescField): boolean =>
  /(^|_)id$|[a-z]Id$/.test(name) && fieldKind === 'scalar' && (scalar === ScalarType.STRING || isInteger(scalar));

/** A request's ids play the part of path parameters: `GetUser` with a `user_id` answers with that user. */
function compileContext({ input, output }: DescMethod): (exchange: GrpcExchange) => GenerationContext {
  const noun = output.name.replace(/^(Get|Update|Delete)|(Response|Reply|Result)$/g, '').toLowerCase();
  const isOwn = ({ name }: DescField): boolean => ['id', `${noun}id`].includes(name.replaceAll('_', '').toLowerCase());
  const ids = input.fields.filter(isId).sort((a, b) => Number(isOwn(a)) - Number(isOwn(b)));
  const own = ids.findLast(isOwn)?.name;
  const pageSize = input.fields.find(({ name, scalar }) => PAGE_SIZE.test(name) && isInteger(scalar));

  return ({ message, random, referenceMs }) => {
    const read = (field: DescField | undefined): string =>
      field && isObject(message) ? textOf(member(message, field.jsonName)) : '';
    const pathParameters = ids
      .map((field) => [field.name, read(field)] as const)
      .filter(([, value]) => value !== '' && value !== '0');
    const asked = Number(read(pageSize));
    const endsWithParameter = own !== undefined && pathParameters.at(-1)?.[0] === own;
    return { random, referenceMs, pathParameters, endsWithParameter, listLength: asked > 0 ? asked : undefined };
  };
}

/** Makes replies for the methods of one set of protos. */
export class ReplyGenerator {
  readonly #finisher: Finisher;
  #values: ValueGenerator | undefined;

  constructor(comments: ReadonlyMap<DescField, Render>) {
    this.#finisher = new Finisher(comments);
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
