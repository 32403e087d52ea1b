import { DEFAULT_WORKSPACE, type Json, type MockRequest, type Shape, textOf } from '@mockforge/core';
import { fold } from '@mockforge/data';
import { isNumeric, typesOf } from '../model/fields.js';
import type { RowPage } from '../rows/query.js';
import type { ListReader, Role } from './list-reader.js';

const TOTAL =
  /^(total(count|items?|results|elements|records|entries|size|rows|hits|itemcount|rowcount)?|(odata|record|item)count|numfound|nbhits)$/;
const FACTS: readonly [RegExp, (paging: Paging) => number | boolean][] = [
  [TOTAL, ({ total }) => total],
  [/^(numberofelements|resultcount|returned|length)$/, ({ length }) => length],
  [/^(limit|perpage|pagesize|itemsperpage|maxresults|size|top|take)$/, ({ limit }) => limit],
  [/^(offset|skip|start|startindex|startat)$/, ({ offset }) => offset],
  [/^(page|pagenumber|pagenum|currentpage|pageindex|number)$/, (paging) => paging.pageAt(paging.offset)],
  [/^(totalpages?|pagecount|pages|num(berof)?pages|totalpagecount)$/, ({ pages }) => pages],
  [/^(hasmore(items|results|pages)?|hasnext(page)?|more(available)?|istruncated)$/, ({ next }) => next !== undefined],
  [/^(hasprev(ious)?(page)?)$/, ({ offset }) => offset > 0],
  [/^(islast(page)?)$/, ({ next }) => next === undefined],
  [/^(empty)$/, ({ length }) => length === 0],
];
const NEXT =
  /^((odata)?next(page)?(url|uri|link|href|cursor|token|number|offset)?|(end)?cursor|after|continuation(token)?|continue)$/;
const PREVIOUS = /^prev(ious)?(page)?(url|uri|link|href|cursor|token|number|offset)?$/;

/** The parameter that asks for a page. */
interface Start {
  readonly role: Role;
  readonly value: string;
}

/** Where a page stands in its list, in the terms that a document may ask for. */
export class Paging {
  readonly total: number;
  readonly offset: number;
  readonly length: number;
  readonly pages: number;
  /** The offset of the next page. */
  readonly next: number | undefined;

  constructor(
    private readonly page: RowPage,
    readonly limit: number,
    private readonly reader: ListReader,
    private readonly request: MockRequest,
    private readonly scheme: string,
  ) {
    [this.total, this.offset, this.length] = [page.total, page.offset, page.rows.length];
    this.pages = limit === 0 ? 0 : Math.ceil(this.total / limit);
    this.next = this.length > 0 && this.offset + this.length < this.total ? this.offset + this.length : undefined;
  }

  pageAt(offset: number): number {
    return this.reader.firstPage + (this.limit === 0 ? 0 : Math.floor(offset / this.limit));
  }

  /**
   * What a member or a header of that name could hold, the likeliest first; undefined when it is not about paging. An
   * empty list says that there is nothing to put there.
   */
  valuesOf(name: string, shape: Shape, siblings: readonly string[]): Json[] | undefined {
    const key = fold(name);
    if (key === 'count') return [siblings.some((each) => TOTAL.test(fold(each))) ? this.length : this.total];
    const fact = FACTS.find(([pattern]) => pattern.test(key))?.[1](this);
    if (fact !== undefined) return [fact, String(fact)];
    if (typesOf(shape).includes('boolean'))
      return key === 'first' ? [this.offset === 0] : key === 'last' ? [this.next === undefined] : undefined;
    if (NEXT.test(key)) return this.#pointersTo(this.next, key, shape);
    if (PREVIOUS.test(key)) return this.#pointersTo(this.#previous, key, shape);
    if (/^(self|href|url)$/.test(key)) return this.#pointersTo(this.offset, 'url', shape);
    if (/^first(page)?(url)?$/.test(key)) return this.#pointersTo(0, 'url', shape);
    if (/^last(page)?(url)?$/.test(key))
      return this.#pointersTo(Math.max(0, this.pages - 1) * this.limit, 'url', shape);
    return undefined;
  }

  /** RFC 8288. */
  get linkHeader(): string {
    const links = Object.entries({ next: this.next, prev: this.#previous });
    return links
      .flatMap(([rel, offset]) => {
        const url = offset === undefined ? undefined : this.#urlOf(offset);
        return url === undefined ? [] : `<${url}>; rel="${rel}"`;
      })
      .join(', ');
  }

  get #previous(): number | undefined {
    return this.offset > 0 ? Math.max(0, this.offset - this.limit) : undefined;
  }

  #pointersTo(offset: number | undefined, key: string, shape: Shape): Json[] {
    if (offset === undefined) return [];
    const { roles } = this.reader;
    const url = this.#urlOf(offset);
    if (typesOf(shape).includes('object')) return url === undefined ? [] : [{ href: url }, { url }];
    const byKey = !roles.has('cursor') && roles.has('after');
    const token = byKey ? this.#anchorOf(offset)?.value : String(offset);
    const number = key.includes('offset') || !roles.has('page') ? offset : this.pageAt(offset);
    const isUrl =
      /url|uri|link|href/.test(key + (shape.first('format') ?? '')) ||
      /^https?:/.test(textOf(shape.first('examples')?.[0]));
    const isToken = !isUrl && (/cursor|token|after|continu/.test(key) || roles.has('cursor'));
    const pointer = isToken ? token : url;
    return pointer !== undefined ? [pointer, number] : isNumeric(shape) ? [number] : [];
  }

  /** A key leads only to the page next to this one. */
  #anchorOf(offset: number): Start | undefined {
    const role = offset === this.next ? 'after' : offset === this.#previous ? 'before' : undefined;
    const row = this.page.rows.at(role === 'after' ? -1 : 0);
    return role && row && this.reader.roles.has(role) ? { role, value: row.key } : undefined;
  }

  #startOf(offset: number): Start | undefined {
    const role = (['cursor', 'offset', 'page'] as const).find((each) => this.reader.roles.has(each));
    if (role) return { role, value: String(role === 'page' ? this.pageAt(offset) : offset) };
    return offset === 0 ? undefined : this.#anchorOf(offset);
  }

  /** Undefined when the operation's parameters cannot ask for that page. */
  #urlOf(offset: number): string | undefined {
    const { request, reader } = this;
    const search = new URLSearchParams(request.search);
    if (offset !== this.offset) {
      const start = this.#startOf(offset);
      if (!start && offset > 0) return undefined;
      for (const each of ['cursor', 'offset', 'page', 'after', 'before'] as const)
        search.delete(reader.roles.get(each)?.name ?? '');
      if (start) search.set(reader.roles.get(start.role)?.name ?? '', start.value);
    }
    return urlOf(request, this.scheme, request.path, search.toString());
  }
}

/** A URL that leads back to this mock, in the request's workspace. */
export function urlOf(request: MockRequest, scheme: string, path: string, search = ''): string {
  const host = request.header('host') ?? '';
  const forwarded = request.header('x-forwarded-proto');
  const origin = /^[\w.:[\]-]+$/.test(host) ? `${forwarded === 'https' ? forwarded : scheme}://${host}` : '';
  const prefix = request.workspace === DEFAULT_WORKSPACE ? '' : `/__mockforge/w/${request.workspace}`;
  return origin + prefix + path.replace(/[<>"\s]/g, encodeURIComponent) + (search === '' ? '' : `?${search}`);
}
