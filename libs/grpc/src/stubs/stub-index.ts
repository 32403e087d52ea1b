import type { Json } from '@mockforge/core';
import type { GrpcExchange } from '../calls/exchange.js';
import type { Method } from '../protos/method.js';
import type { StubAnchor } from './anchors.js';
import type { Stub } from './stub.js';

interface Place {
  readonly read: StubAnchor['read'];
  /** Positions in `all`. */
  readonly byValue: Map<Json | undefined, number[]>;
}

/** So few are tried in less time than it takes to look them up. */
const MAX_UNINDEXED = 4;

/** One owner's stubs for one method. Those that demand an exact value are filed under it, and not tried without it. */
export class StubIndex {
  readonly #plain: number[] = [];
  readonly #places = new Map<string, Place>();

  /** `all`: in the order in which they are tried. */
  constructor(
    readonly all: readonly Stub[],
    method: Method,
  ) {
    if (all.length <= MAX_UNINDEXED) return;
    for (const [position, stub] of all.entries()) {
      const fitted = stub.fittedTo(method);
      // One that does not fit is met by every call, which then warns of it.
      this.#peersOf(typeof fitted === 'string' ? [] : fitted.anchors).push(position);
    }
  }

  /** Those that may match, in the order of `all`. */
  candidates(exchange: GrpcExchange): readonly Stub[] {
    if (this.#places.size === 0) return this.all;
    let positions = this.#plain;
    for (const { read, byValue } of this.#places.values()) {
      const filed = byValue.get(read(exchange));
      if (filed) positions = positions.concat(filed);
    }
    return positions.sort((a, b) => a - b).map((position) => this.all[position] as Stub);
  }

  /** The list in which a stub with these anchors has the fewest neighbours. */
  #peersOf(anchors: readonly StubAnchor[]): number[] {
    const crowd = ({ place, value }: StubAnchor): number => this.#places.get(place)?.byValue.get(value)?.length ?? 0;
    const [anchor] = anchors.toSorted((a, b) => crowd(a) - crowd(b));
    if (!anchor) return this.#plain;
    const place: Place = this.#places.get(anchor.place) ?? { read: anchor.read, byValue: new Map() };
    const peers = place.byValue.get(anchor.value) ?? [];
    this.#places.set(anchor.place, place);
    place.byValue.set(anchor.value, peers);
    return peers;
  }
}
