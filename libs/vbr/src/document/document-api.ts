import {
  decodePercent,
  type Json,
  type JsonObject,
  keyIn,
  keyOf,
  member,
  type MockResponse,
  Refusal,
  setMember,
  stringifyJson,
} from '@mockforge/core';
import type { OperationCall } from '@mockforge/openapi';
import { shapeAt } from '../inference/payloads.js';
import { fieldNamed } from '../model/fields.js';
import type { Binding } from '../model/model.js';
import { type Row, tooLarge } from '../rows/row.js';
import type { Rows } from '../rows/rows.js';
import { typedKey } from '../values/key-rules.js';
import { listReaderOf } from './list-reader.js';
import { Scope } from './locating.js';
import { Paging } from './paging.js';
import { merged, patched } from './patching.js';
import { Replies } from './replies.js';
import { Submission } from './submission.js';

const LENIENT = { lenient: true };
const replies = new WeakMap<Binding, Replies>();

/** One request to a path of the document itself. */
export class DocumentCall {
  readonly #replies: Replies;
  /** The path's parameters. */
  readonly #values: string[];

  constructor(
    private readonly binding: Binding,
    private readonly call: OperationCall,
    private readonly rows: Rows,
    private readonly scheme: string,
  ) {
    const { names, captures } = call.exchange.pathParameters;
    // A base path may have parameters too, which come first.
    this.#values = captures.slice(names.length - binding.operation.parameterNames.length).map(decodePercent);
    this.#replies = replies.get(binding) ?? new Replies(binding, rows.model, scheme);
    replies.set(binding, this.#replies);
  }

  async answer(): Promise<MockResponse> {
    try {
      await this.rows.refresh();
      return await this.#act(await Scope.of(this.rows, this.binding.address, this.#values));
    } catch (error) {
      return this.#replies.failure(this.call, error);
    }
  }

  async #act(scope: Scope): Promise<MockResponse> {
    const { binding, call } = this;
    switch (binding.action) {
      case 'list':
        return this.#list(scope);
      case 'read':
        return this.#show([await scope.get(this.#key())]);
      case 'create': {
        const [submission, made] = [new Submission(binding, call), [] as Row[]];
        for (const record of submission.records) made.push(await this.#create(scope, submission, record));
        return this.#show(made, true);
      }
      case 'replace':
      case 'update':
        return this.#change(scope, new Submission(binding, call));
      case 'delete':
        return this.#delete(scope);
      case 'link':
      case 'unlink':
        return this.#link(scope);
    }
  }

  async #show(found: readonly Row[], created = false): Promise<MockResponse> {
    return this.#replies.record(this.call, await this.#replies.embedder.embed(this.rows, found), { created });
  }

  /** From the path, or else from what was sent. */
  #key(sent: JsonObject = {}): string {
    const { keyPosition, address } = this.binding;
    const { keyField, entity } = address;
    const named = [keyField, `${entity.singular}_id`, `${entity.singular}Id`, 'id'];
    const inQuery = (name: string): string | undefined => this.call.exchange.request.query(name)[0];
    const key =
      keyPosition === undefined
        ? named.map((name) => keyIn(sent, name) ?? inQuery(name)).find(Boolean)
        : this.#values[keyPosition];
    if (key === undefined) throw new Refusal('invalid_input', `Say which row is meant, by its ${keyField}.`);
    return key;
  }

  async #list(scope: Scope): Promise<MockResponse> {
    const { request } = this.call.exchange;
    const reader = listReaderOf(this.binding);
    const asked = reader.read(request);
    const filters = reader.linkFilters(request);
    const among = filters.length === 0 ? undefined : await this.rows.keysLinkedTo(filters);
    const query = { ...asked, among, equal: [...scope.equal, ...(asked.equal ?? [])] };
    const { linked, address } = scope;
    const page = await (linked
      ? this.rows.listLinked(linked.link, linked.key, query)
      : this.rows.list(address.entity, query));
    const shown = await this.#replies.embedder.embed(this.rows, page.rows);
    return this.#replies.list(this.call, shown, new Paging(page, query.limit, reader, request, this.scheme));
  }

  async #create(scope: Scope, { input }: Submission, sent: JsonObject, key?: string): Promise<Row> {
    const { rows } = this;
    const { entity, keyField } = scope.address;
    const filler = rows.fillerOf(entity);
    const given = Object.entries(sent).filter(
      ([field]) => !(filler.rules.has(field) && filler.isServers(field, input)),
    );
    const record = { ...this.#echoes, ...Object.fromEntries(given), ...scope.fixed };
    if (key !== undefined) setMember(record, keyField, typedKey(key, entity.fields.get(keyField)));
    const row = await rows.create(entity, record, {
      ...LENIENT,
      finish: (made, draw) => filler.addServerFields(made, input, draw, this.#replies.embedder.parentFields),
    });
    if (scope.linked) await rows.link(scope.linked.link, scope.linked.key, row.key, LENIENT);
    return row;
  }

  /** The fields that repeat a parameter further up the path. */
  get #echoes(): JsonObject {
    const { operation, address, keyPosition } = this.binding;
    const { fields, primaryKey, parents } = address.entity;
    const echoes: JsonObject = {};
    operation.parameterNames.forEach((name, at) => {
      const field =
        /^(id|uuid|name|slug|key|code)$/i.test(name) || at === keyPosition ? undefined : fieldNamed(fields, [name]);
      if (field === undefined || [primaryKey, address.keyField].includes(field)) return;
      const isParent = (above: Binding['address']['parent']): boolean =>
        above !== undefined &&
        (above.position === at
          ? above.address.keyField === above.address.entity.primaryKey
          : isParent(above.address.parent));
      if (isParent(address.parent) || parents.every((each) => each.field !== field))
        setMember(echoes, field, typedKey(this.#values[at] ?? '', fields.get(field)));
    });
    return echoes;
  }

  async #change(scope: Scope, submission: Submission): Promise<MockResponse> {
    const { binding, rows } = this;
    const { entity } = scope.address;
    const steps = binding.action === 'update' && Array.isArray(submission.body) ? submission.body : undefined;
    const [sent = {}] = steps ? [] : submission.records;
    const byBody = binding.keyPosition === undefined ? keyIn(sent, entity.primaryKey) : undefined;
    const key = byBody ?? this.#key(sent);
    const keyField = byBody === undefined ? undefined : entity.primaryKey;
    const found = await scope.find(key, keyField);
    if (!found && binding.action === 'replace' && binding.upserts) {
      const made = await this.#create(scope, submission, sent, byBody === undefined ? key : undefined).catch(
        async (error: unknown) => {
          // Another request has made it meanwhile, so this one replaces that.
          if (await scope.find(key, keyField)) return undefined;
          throw error;
        },
      );
      return made ? this.#show([made], true) : this.#change(scope, submission);
    }
    const revise = (before: JsonObject): JsonObject => {
      const record = steps ? patched(before, steps, this.#checkSize) : this.#revised(before, sent, submission);
      const keys = [entity.primaryKey, ...entity.lookups.keys()].filter(
        (field) => field === entity.primaryKey || keyIn(record, field) === undefined,
      );
      return { ...record, ...Object.fromEntries(keys.map((field) => [field, member(before, field)])), ...scope.fixed };
    };
    return this.#show([await rows.change(entity, (found ?? scope.miss(key)).key, revise, LENIENT)]);
  }

  #revised(before: JsonObject, sent: JsonObject, { input }: Submission): JsonObject {
    const { action, address } = this.binding;
    const { request } = this.call.exchange;
    if (action === 'update') return merged(before, sent, request.body.type.essence.includes('merge-patch'));
    const filler = this.rows.fillerOf(address.entity);
    // A replacement removes only what the client could have sent.
    const isKept = (field: string): boolean =>
      Object.hasOwn(sent, field) ||
      filler.isServers(field, input) ||
      filler.rules.has(field) ||
      (address.entity.scopes.has(field) && !address.entity.fields.has(field));
    return filler.withDefaults({
      ...Object.fromEntries(Object.entries(before).filter(([field]) => isKept(field))),
      ...sent,
    });
  }

  readonly #checkSize = (record: Json): void => {
    const { maxRowBytes } = this.rows.setting;
    if (stringifyJson(record).length > maxRowBytes) throw tooLarge(maxRowBytes);
  };

  async #delete(scope: Scope): Promise<MockResponse> {
    const { operation, responsePath, address } = this.binding;
    const [sent] = this.binding.keyPosition === undefined ? new Submission(this.binding, this.call).records : [];
    const row = await this.rows.delete(address.entity, (await scope.get(this.#key(sent))).key);
    const shape = operation.response && responsePath && shapeAt(operation.response, responsePath);
    if (!shape || shape.properties.size === 0) return this.#replies.success(this.call);
    return this.#replies.record(this.call, [row], { extra: shape.properties.has('deleted') ? { deleted: true } : {} });
  }

  async #link(scope: Scope): Promise<MockResponse> {
    const { binding, call, rows } = this;
    const { link, key } = scope.linked as NonNullable<Scope['linked']>;
    const [sent = {}] = binding.keyPosition === undefined ? new Submission(binding, call).records : [];
    const text = keyOf(Object.values(sent)[0]) ?? this.#key();
    const row = (await scope.findAny(text)) ?? scope.miss(text);
    if (binding.action === 'link') await rows.link(link, key, row.key, LENIENT);
    else await rows.unlink(link, key, row.key);
    return binding.operation.response?.properties.size ? this.#show([row]) : this.#replies.success(call);
  }
}
