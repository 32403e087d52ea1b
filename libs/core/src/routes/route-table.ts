import { type Anchor, PathTree } from '../matching/index.js';
import type { MockRequest } from '../messages/index.js';
import type { Route } from './route.js';

export interface RouteMatch {
  readonly route: Route;
  readonly captures: readonly string[];
}

interface AnchorIndex {
  readonly anchor: Anchor;
  readonly byText: Map<string, Set<Route>>;
}

/** The routes that share a path. Those that demand an exact value are filed under it, and not tried without it. */
class Bucket {
  readonly plain = new Set<Route>();
  readonly indexes = new Map<string, AnchorIndex>();
  /** Of the routes that answer. */
  readonly methods = new Map<string | undefined, number>();
  size = 0;
  chaosNeedingBody = 0;

  /** Files `route` where it has the fewest neighbours, and returns what undoes that. */
  add(route: Route): () => void {
    const crowd = ({ place, text }: Anchor): number => this.indexes.get(place)?.byText.get(text)?.size ?? 0;
    const [anchor] = route.matcher.anchors.toSorted((a, b) => crowd(a) - crowd(b));
    const index = anchor && (this.indexes.get(anchor.place) ?? { anchor, byText: new Map<string, Set<Route>>() });
    const peers = anchor ? (index?.byText.get(anchor.text) ?? new Set<Route>()) : this.plain;
    if (index) this.indexes.set(anchor.place, index);
    if (index) index.byText.set(anchor.text, peers);
    peers.add(route);
    this.#count(route, 1);
    return () => {
      peers.delete(route);
      this.#count(route, -1);
      if (index && peers.size === 0) index.byText.delete(anchor.text);
      if (index?.byText.size === 0) this.indexes.delete(index.anchor.place);
    };
  }

  #count({ matcher: { method }, answers, chaosNeedsBody }: Route, change: number): void {
    this.size += change;
    if (chaosNeedsBody) this.chaosNeedingBody += change;
    if (!answers) return;
    const count = (this.methods.get(method) ?? 0) + change;
    if (count > 0) this.methods.set(method, count);
    else this.methods.delete(method);
  }
}

/** Routes by id and by path. Adding, removing and finding one cost the same however many there are. */
export class RouteTable {
  readonly #tree = new PathTree<Bucket>();
  readonly #entries = new Map<string, { route: Route; remove: () => void }>();

  #withChaos = 0;

  get hasChaos(): boolean {
    return this.#withChaos > 0;
  }

  get size(): number {
    return this.#entries.size;
  }

  get(id: string): Route | undefined {
    return this.#entries.get(id)?.route;
  }

  all(): Route[] {
    return Array.from(this.#entries.values(), ({ route }) => route);
  }

  /** Replaces any route with the same id. */
  set(route: Route): void {
    this.delete(route.id);
    const bucket = this.#tree.ensure(route.pattern, () => new Bucket());
    const unfile = bucket.add(route);
    if (route.chaos) this.#withChaos++;
    const remove = (): void => {
      unfile();
      if (route.chaos) this.#withChaos--;
      if (bucket.size === 0) this.#tree.delete(route.pattern);
    };
    this.#entries.set(route.id, { route, remove });
  }

  delete(id: string): void {
    this.#entries.get(id)?.remove();
    this.#entries.delete(id);
  }

  /** The routes that may match `request`, in no order. */
  candidates(request: MockRequest): RouteMatch[] {
    const found: RouteMatch[] = [];
    for (const { value: bucket, captures } of this.#tree.match(request.segments)) {
      for (const route of bucket.plain) found.push({ route, captures });
      for (const { anchor, byText } of bucket.indexes.values()) {
        for (const text of new Set(anchor.read(request)))
          for (const route of byText.get(text) ?? []) found.push({ route, captures });
      }
    }
    return found;
  }

  chaosNeedsBodyAt(segments: readonly string[]): boolean {
    return this.hasChaos && this.#tree.match(segments).some(({ value }) => value.chaosNeedingBody > 0);
  }

  /** Undefined stands for any method. */
  methodsAt(segments: readonly string[]): (string | undefined)[] {
    return this.#tree.match(segments).flatMap(({ value }) => [...value.methods.keys()]);
  }
}
