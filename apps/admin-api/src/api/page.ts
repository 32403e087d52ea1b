import { Field, type ShapeClass, types } from '@mockforge/core';

interface Paging {
  limit: number;
  offset: number;
}

/** Adds `limit` and `offset` to a query's shape. */
export function paged<T extends object>(filter: ShapeClass<T>): ShapeClass<T & Paging> {
  class Paged extends (filter as ShapeClass) implements Paging {
    @Field(types.integer(0, 1_000_000), 'The most items to give.')
    limit = 1000;

    @Field(types.integer(0), 'How many items to skip.')
    offset = 0;
  }
  return Paged as ShapeClass<T & Paging>;
}

export class PageQuery extends paged(Object) {}

export interface Page<T> {
  readonly data: T[];
  readonly total: number;
}

/** `view` is applied to the page alone. */
export function pageOf<T, View>(items: readonly T[], { limit, offset }: Paging, view: (item: T) => View): Page<View> {
  return { data: items.slice(offset, offset + limit).map((item) => view(item)), total: items.length };
}
