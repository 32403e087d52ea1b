import { type MockRequest, Refusal, Shape, textOf } from '@mockforge/core';
import { fold } from '@mockforge/data';
import { namesAnId } from '../inference/keys.js';
import type { Operation } from '../inference/operations.js';
import type { Entity, Link } from '../model/entity.js';
import { fieldNamed, isNumeric, typesOf } from '../model/fields.js';
import type { Binding } from '../model/model.js';
import { singularOf, snakeCase, stemOf } from '../model/names.js';
import {
  type Bound,
  type Equality,
  type LinkFilter,
  type Ordering,
  orderingsOf,
  type RowQuery,
} from '../rows/query.js';
import { quote } from '../rows/row.js';

/** What a query parameter can mean, by its name without case and separators. */
const ROLES = {
  limit:
    /^(limit|perpage|pagesize|pagelimit|maxresults?|maxitems|maxcount|count|size|top|take|itemsperpage|pagelen|rows|first)$/,
  offset: /^(offset|skip|start|startindex|startat|pageoffset)$/,
  page: /^(page|pagenumber|pagenum|pageno|pageindex|currentpage)$/,
  cursor: /^(cursor|pagecursor|(next)?pagetoken|nexttoken|paginationtoken|continuation(token)?|continue|marker)$/,
  after: /^(startingafter|after|afterid|sinceid|pageafter)$/,
  before: /^(endingbefore|before|beforeid|pagebefore)$/,
  sort: /^(sort|sortby|sortfield|sortkey|orderby|ordering)$/,
  order: /^(order|direction|dir|sortorder|sortdirection|sortdir|orderdirection)$/,
  search: /^(q|query|search|searchterm|searchtext|keywords?|term)$/,
} as const;

export type Role = keyof typeof ROLES;

type Parameter = Operation['parameters'][number];
type Limit = Omit<Bound, 'value'>;

const BOUNDS: readonly [RegExp, Omit<Limit, 'field'>][] = [
  [/^(?:min|from)_(.+)$|^(.+)_(?:min|gte|ge|from|since)$/, { side: 'least', exclusive: false }],
  [/^(?:max|to)_(.+)$|^(.+)_(?:max|lte|le|to|until)$/, { side: 'most', exclusive: false }],
  [/^(.+)_(?:gt|after)$/, { side: 'least', exclusive: true }],
  [/^(.+)_(?:lt|before)$/, { side: 'most', exclusive: true }],
];
/** For a list that the client cannot page, or has not. */
const MOST_ROWS = 10_000;
/** For a page whose size nothing gives. */
const USUAL_PAGE = 100;

const isComparable = (shape: Shape): boolean => !typesOf(shape).includes('object');

function fieldCalled({ fields, table }: Entity, name: string): string | undefined {
  const names = [name, singularOf(name), `${name}_at`];
  return (
    fieldNamed(fields, names, isComparable) ??
    table.columns.find((each) => !fields.has(each) && names.some((other) => fold(other) === fold(each)))
  );
}

/** The many-to-many that `tagId` or `tag_ids` names. A bare `tag` may well hold a name, and no key. */
function linkCalled({ links }: Entity, name: string): Link | undefined {
  const called = /^(.+)_ids?$/.exec(snakeCase(name))?.[1];
  return called === undefined ? undefined : links.find((link) => stemOf(link.name) === stemOf(called));
}

/** Reads what a request asks of a list, through the parameters that its operation declares. */
export class ListReader {
  readonly roles = new Map<Role, Parameter>();
  /** Declared, and without a meaning here. */
  readonly ignored: string[] = [];
  readonly #filters: { parameter: Parameter; field: string }[] = [];
  readonly #bounds: { parameter: Parameter; limit: Limit }[] = [];
  readonly #links: { parameter: Parameter; link: Link }[] = [];
  readonly #entity: Entity;

  constructor({ operation, address: { entity } }: Binding) {
    this.#entity = entity;
    for (const parameter of operation.parameters.filter((each) => each.in === 'query'))
      if (!this.#place(parameter)) this.ignored.push(parameter.name);
  }

  /** The number of the first page. */
  get firstPage(): number {
    const shape = Shape.of(this.roles.get('page')?.schema ?? {});
    return Number(shape.first('default') ?? shape.first('minimum')) === 0 ? 0 : 1;
  }

  read(request: MockRequest): RowQuery & { readonly limit: number } {
    const sent = (role: Role): string | undefined => {
      const parameter = this.roles.get(role);
      const text = parameter ? request.query(parameter.name).join() : '';
      const usual = parameter && role !== 'search' ? textOf(Shape.of(parameter.schema).first('default')) : '';
      return text || usual || undefined;
    };
    const count = (role: Role): number | undefined => {
      const text = sent(role);
      if (text === undefined || /^-\d+$/.test(text)) return undefined;
      if (/^\d{1,15}$/.test(text)) return Number(text);
      throw new Refusal('invalid_input', `${this.roles.get(role)?.name ?? role} cannot be ${quote(text)}.`);
    };
    const [page, most] = [count('page'), count('limit')];
    const limit = most ?? (page !== undefined ? USUAL_PAGE : MOST_ROWS);
    const side = (['after', 'before'] as const).find((each) => sent(each) !== undefined);
    return {
      equal: this.#filters.flatMap(({ parameter, field }) => this.#equality(request, parameter, field) ?? []),
      bounds: this.#bounds.flatMap(({ parameter, limit: bound }) =>
        request.query(parameter.name).flatMap((value) => (value === '' ? [] : { ...bound, value })),
      ),
      search: sent('search'),
      sort: this.#orderings(sent('sort'), sent('order')),
      anchor: side && { side, key: sent(side) as string },
      offset: count('cursor') ?? (count('offset') || Math.min(1e15, Math.max(0, (page ?? 0) - this.firstPage) * limit)),
      limit,
    };
  }

  linkFilters(request: MockRequest): LinkFilter[] {
    return this.#links.flatMap(({ parameter, link }) => {
      const values = request.query(parameter.name).flatMap((text) => text.split(/[,|]/).filter(Boolean));
      return values.length === 0 ? [] : { link, values };
    });
  }

  #place(parameter: Parameter): boolean {
    const { name, schema } = parameter;
    const shape = Shape.of(schema);
    const bare = name.replace(/^(?:filter|where)(?:\[(.+)\]|[._](.+))$/i, '$1$2');
    const field = fieldCalled(this.#entity, bare);
    const isTime = /^date/.test(shape.first('format') ?? '');
    const role = (Object.keys(ROLES) as Role[]).find((each) => ROLES[each].test(fold(name)) && !this.roles.has(each));
    // `size`, `count`, `start` and `order` are names of fields too.
    const isField = field !== undefined && !/^(limit|offset|page.*|sort.*|perpage|cursor)$/.test(fold(name));
    const misfit = isTime || typesOf(shape).includes('boolean') || (/^(after|before)$/.test(name) && isNumeric(shape));
    if (role && !isField && !misfit) return Boolean(this.roles.set(role, parameter));
    if (field !== undefined) return this.#filters.push({ parameter, field }) > 0;
    for (const [pattern, kind] of BOUNDS) {
      const [, before, after] = pattern.exec(snakeCase(bare)) ?? [];
      const bounded = fieldCalled(this.#entity, before ?? after ?? '');
      if (bounded !== undefined) return this.#bounds.push({ parameter, limit: { ...kind, field: bounded } }) > 0;
    }
    const link = linkCalled(this.#entity, bare);
    if (link) return this.#links.push({ parameter, link }) > 0;
    const reference = namesAnId(bare) ? undefined : fieldCalled(this.#entity, `${bare}_id`);
    return reference !== undefined && this.#filters.push({ parameter, field: reference }) > 0;
  }

  #equality(request: MockRequest, { name, schema }: Parameter, field: string): Equality | undefined {
    const isList =
      Shape.of(schema).allows('array') || (fold(name) !== fold(field) && fold(singularOf(name)) === fold(field));
    const values = request
      .query(name)
      .flatMap((text) => (isList ? text.split(/[,|]/) : text))
      .filter((text) => text !== '');
    const choices = this.#entity.fields.get(field)?.first('enum');
    const asked = Shape.of(schema).first('enum');
    const meansAll = (text: string): boolean =>
      /^(all|any)$/i.test(text) && !!asked?.includes(text) && !choices?.includes(text);
    return values.length === 0 || values.some(meansAll) ? undefined : { field, values };
  }

  #orderings(sort: string | undefined, order: string | undefined): Ordering[] {
    const isDirection = (text = ''): boolean => /^(asc|desc)(ending)?$/i.test(text);
    const descending = [sort, order].some((text) => isDirection(text) && /^d/i.test(text ?? ''));
    const named = [sort, order]
      .find((text) => text !== undefined && !isDirection(text))
      ?.replace(/[_.](asc|desc)\b/gi, ' $1');
    const orderings = orderingsOf(named ?? '', descending).flatMap((ordering) => {
      const field = fieldCalled(this.#entity, ordering.field);
      return field === undefined ? [] : { ...ordering, field };
    });
    // No row has a field without a name, so they are all equal, and the newest comes first.
    return orderings.length === 0 && descending ? [{ field: '', descending }] : orderings;
  }
}

const readers = new WeakMap<Binding, ListReader>();

export function listReaderOf(binding: Binding): ListReader {
  const reader = readers.get(binding) ?? new ListReader(binding);
  readers.set(binding, reader);
  return reader;
}
