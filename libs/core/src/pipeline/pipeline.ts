import type { RecorderConfig } from '../config/index.js';
import { Body, MockRequest, type MockResponse } from '../messages/index.js';
import type { Forward, LiveState, Plugins, ProxyTarget } from '../ports/index.js';
import { ProxyRules } from '../proxy/index.js';
import type { DefinitionCompiler } from '../routes/index.js';
import type { MaybePromise } from '../runtime/index.js';
import { compileStateMachines, type StateMachine } from '../state-machines/index.js';
import type { MockSettings, MockSummary, Workspace } from '../workspaces/index.js';
// Not through the index, whose catalog imports this file.
import { VBR_API_SEGMENT } from '../workspaces/vbr-settings.js';
import { type Client, Exchange } from './exchange.js';
import { RESOURCE_NAMES } from './request-scope.js';
import type { Handler, Stage } from './stage.js';
import { chaosStage } from './stages/chaos.js';
import { corsStage } from './stages/cors.js';
import { healthStage } from './stages/health.js';
import { explainMiss } from './stages/miss.js';
import { openApiStage, operationFor } from './stages/openapi.js';
import { destinationOf, destinationStage, proxyStage } from './stages/proxy.js';
import { routeChaosStage } from './stages/route-chaos.js';
import { stateStage } from './stages/state.js';
import { stubStage } from './stages/stub.js';

/** What the stages need from outside core. */
export interface PipelineParts {
  readonly liveState: LiveState;
  readonly forward: Forward;
  /** `shared` gives the default workspace, whose recordings all others see. */
  replayStage(config: RecorderConfig, shared: () => Workspace): Stage;
  recordStage(config: RecorderConfig, compiler: DefinitionCompiler): Stage;
  /** Undefined for a catalog that never serves. */
  readonly vbrStage?: Stage | undefined;
}

/** Stands in for a body that has not been read, and notes whether anything asked for it. */
class UnreadBody extends Body {
  asked = false;

  override get text(): string {
    this.asked = true;
    return '';
  }

  override get value(): undefined {
    this.asked = true;
    return undefined;
  }
}

/** The path of an HTTP request. */
export class Pipeline {
  readonly machines: ReadonlyMap<string, StateMachine>;
  readonly proxy: ProxyRules;
  /** One for each choice of stages that a workspace has made. */
  readonly #handlers: (Handler | undefined)[] = [];
  readonly #compose: (recorder: RecorderConfig, proxies: boolean) => Handler;

  /** Faults in `settings` go to the compiler's report. */
  constructor(
    settings: MockSettings,
    parts: PipelineParts,
    compiler: DefinitionCompiler,
    shared: () => Workspace,
    private readonly plugins?: Plugins,
  ) {
    const { liveState, forward } = parts;
    this.machines = compileStateMachines(settings.stateful, compiler.knowing(RESOURCE_NAMES));
    this.proxy = ProxyRules.of(settings.proxy, compiler);
    // A workspace can switch it on at any time, so its filters are checked now.
    const record = parts.recordStage(settings.recorder, compiler);
    // First stage first. One that has nothing to do is not in the list.
    const stagesOf = (recorder: RecorderConfig, proxies: boolean): (Stage | false | undefined)[] => [
      settings.cors.enabled && corsStage(settings.cors),
      healthStage,
      plugins?.admitStage,
      recorder.replay && parts.replayStage(recorder, shared),
      // It sees what all later stages answer, and so nothing that is replayed.
      recorder.enabled && record,
      plugins?.modifierStage,
      this.machines.size > 0 && stateStage([...this.machines.values()], liveState),
      routeChaosStage(liveState),
      chaosStage(liveState),
      (proxies || this.proxy.size > 0) && proxyStage(this.proxy, forward),
      stubStage(liveState),
      plugins?.responseStage,
      settings.vbr && parts.vbrStage,
      openApiStage,
      destinationStage(forward),
    ];
    this.#compose = (recorder, proxies) =>
      stagesOf(recorder, proxies).reduceRight<Handler>((next, stage) => (stage ? stage(next) : next), explainMiss);
    this.#handlerFor(settings.recorder, false);
  }

  #handlerFor(recorder: RecorderConfig, proxies: boolean): Handler {
    const choice = (recorder.enabled ? 1 : 0) + (recorder.replay ? 2 : 0) + (proxies ? 4 : 0);
    return (this.#handlers[choice] ??= this.#compose(recorder, proxies));
  }

  /** What state machines, proxy rules and plugins answer: the config's, and those of `workspace`. */
  summaries(workspace?: Workspace): MockSummary[] {
    return [
      ...[...this.machines.values()].flatMap(({ summaries }) => summaries),
      ...(workspace?.proxy ?? this.proxy).summaries,
      ...(this.plugins?.summaries ?? []),
    ];
  }

  handle(exchange: Exchange): MaybePromise<MockResponse> {
    const { settings, proxy } = exchange.workspace;
    return this.#handlerFor(settings.recorder, proxy !== undefined)(exchange);
  }

  /** Where a request's body can be streamed to without being read: undefined when some stage has to see it first. */
  uploadTargetOf(
    { method, path, search, headers }: MockRequest,
    workspace: Workspace,
    client: Client,
  ): ProxyTarget | undefined {
    const proxy = workspace.proxy ?? this.proxy;
    if (workspace.settings.recorder.replay || (proxy.size === 0 && !client.destination)) return undefined;
    const body = new UnreadBody(Body.EMPTY.bytes, undefined);
    const request = new MockRequest('http', workspace.name, method, path, search, headers, body);
    const { layers } = workspace;
    if (this.plugins?.reads(request)) return undefined;
    if (proxy.matchesBodyAt(request)) return undefined;
    if (layers.some(({ routes }) => routes.chaosNeedsBodyAt(request.segments))) return undefined;
    if ([...this.machines.values()].some((machine) => machine.triggersOf(request).length > 0)) return undefined;
    const exchange = new Exchange(request, workspace, client);
    const isMocked = (): boolean =>
      layers.some(({ routes }) => routes.methodsAt(request.segments).length > 0) ||
      (workspace.settings.vbr !== undefined && request.segments[0] === VBR_API_SEGMENT) ||
      operationFor(exchange) !== undefined;
    const target =
      proxy.targetFor(exchange) ?? (client.destination && !isMocked() ? destinationOf(exchange) : undefined);
    return body.asked ? undefined : target;
  }
}
