import type { DescService } from '@bufbuild/protobuf';
import { closestName, type MockLayer, placeOf, type Report, shorten } from '@mockforge/core';
import type { GrpcExchange } from './calls/exchange.js';
import { grpcStubs, protoSets } from './kinds.js';
import type { Method } from './protos/method.js';
import { ProtoSet } from './protos/proto-set.js';
import type { Stub } from './stubs/stub.js';

const MAX_LISTED = 12;
const MAX_COMPARED_LENGTH = 300;

function listed(names: readonly string[]): string {
  return names.slice(0, MAX_LISTED).join(', ') + (names.length > MAX_LISTED ? ' and more' : '');
}

/** The protos and stubs that one workspace sees. */
export class GrpcMocks {
  /** `layers`: the nearest first. */
  constructor(private readonly layers: readonly MockLayer[]) {}

  /** The nearest first, and the built-in one last. */
  get sets(): ProtoSet[] {
    return [...this.layers.flatMap((layer) => layer.table(protoSets).sets), ProtoSet.builtIn];
  }

  /** By full name. */
  get services(): Map<string, { service: DescService; set: ProtoSet }> {
    const found = new Map<string, { service: DescService; set: ProtoSet }>();
    for (const set of this.sets)
      for (const service of set.services)
        if (!found.has(service.typeName)) found.set(service.typeName, { service, set });
    return found;
  }

  /** Health and reflection keep their standard messages, whatever copy of their protos a user has. */
  method(path: string): Method | undefined {
    const builtIn = ProtoSet.builtIn.methods.get(path);
    if (builtIn) return builtIn;
    for (const layer of this.layers) {
      for (const { methods } of layer.table(protoSets).sets) {
        const method = methods.get(path);
        if (method) return method;
      }
    }
    return undefined;
  }

  /** Those that may match, in the order in which they are tried. */
  candidates(method: Method, exchange: GrpcExchange): readonly Stub[] {
    let found: readonly Stub[] = [];
    for (const layer of this.layers) {
      const stubs = layer.table(grpcStubs).indexFor(method)?.candidates(exchange);
      // The sort is stable, so among equals the nearer layer stays first.
      if (stubs?.length) found = found.length === 0 ? stubs : [...found, ...stubs].sort((a, b) => a.compareDemands(b));
    }
    return found;
  }

  /** All for `method`, the nearest layer's first. */
  *stubsFor(method: Method): Generator<Stub> {
    for (const layer of this.layers) yield* layer.table(grpcStubs).indexFor(method)?.all ?? [];
  }

  /** Says why there is no such method, and names the nearest. */
  explainMiss(serviceName: string, methodName: string): { key: 'service' | 'method'; message: string; fix: string } {
    const { services } = this;
    const [asked, method] = [serviceName, methodName].map((name) => name.slice(0, MAX_COMPARED_LENGTH)) as [
      string,
      string,
    ];
    const methods = services.get(asked)?.service.methods.map(({ name }) => name);
    if (methods) {
      const near = closestName(method, methods);
      const fix = near === undefined ? `Its methods are ${listed(methods)}.` : `Did you mean ${near}?`;
      return { key: 'method', message: `The service ${asked} has no method ${shorten(method)}.`, fix };
    }
    const known = [...services].filter(([, { set }]) => set !== ProtoSet.builtIn).map(([name]) => name);
    const last = `.${asked.slice(asked.lastIndexOf('.') + 1)}`;
    const near = closestName(asked, known) ?? known.find((name) => `.${name}`.endsWith(last));
    const others = known.length > 0 ? `The services are ${listed(known)}. ` : '';
    const add = 'Add its protos with --proto-dir, or PUT them to /api/grpc/protos/{name}.';
    const fix = near === undefined ? others + add : `Did you mean ${near}?`;
    return { key: 'service', message: `No proto declares the service ${shorten(asked)}.`, fix };
  }

  /** Reports whatever keeps `stub` from being served: a method that is not there, or a field that does not fit. */
  check(stub: Stub, report: Report): void {
    const { definition } = stub;
    const { service, method: name } = definition;
    const all = [...this.services.keys()];
    const [full = service, rival] = all.includes(service)
      ? []
      : all.filter((each) => each.endsWith(`.${service}`) && !service.includes('.'));
    const method = this.method(`/${full}/${name}`);
    if (rival !== undefined) {
      const message = `${service} may be ${full} or ${rival}.`;
      report.error({ place: placeOf(definition, 'service'), message, fix: 'Write it with its package.' });
    } else if (!method) {
      const { key, ...fault } = this.explainMiss(full, name);
      report.error({ place: placeOf(definition, key), ...fault });
    } else if (definition.response.length === 0) {
      report.error({ place: placeOf(definition, 'response'), message: 'response is empty.', fix: 'Give at least {}.' });
    } else stub.fit(method, report);
  }
}
