import { Refusal } from '../../errors/index.js';
import { type MockResponse, toHeaderValue } from '../../messages/index.js';
import type { LiveState } from '../../ports/index.js';
import { SeededRandom, systemRandom } from '../../runtime/index.js';
import { Resources, type StateMachine, type Trigger, UNSEEN } from '../../state-machines/index.js';
import type { Exchange } from '../exchange.js';
import type { Handler, Stage } from '../stage.js';

/** Answers with the state's response, or leaves that to a later stage when it has none. */
async function answer(
  machine: StateMachine,
  id: string,
  state: string,
  exchange: Exchange,
  next: Handler,
): Promise<MockResponse> {
  exchange.resource = { id, state };
  const reply = machine.replies.get(state);
  const response = await (reply ? reply.render(exchange) : next(exchange));
  const marks = ['X-Mockforge-Resource-Id', toHeaderValue(id), 'X-Mockforge-State', toHeaderValue(state)];
  return { ...response, headers: [...response.headers, ...marks] };
}

function missingId({ name, idSources }: StateMachine): Refusal {
  const places = idSources.map(({ description }) => description).join(' or ');
  return new Refusal('missing_resource_id', `The state machine ${name} needs the resource's id in ${places}.`);
}

async function newId({ workspace: { name, settings } }: Exchange, liveState: LiveState): Promise<string> {
  if (settings.seed === undefined) return systemRandom.uuid();
  return new SeededRandom(settings.seed, 'id', await liveState.increment(name, 'ids')).uuid();
}

async function transit(
  machine: StateMachine,
  triggers: readonly Trigger[],
  exchange: Exchange,
  liveState: LiveState,
  next: Handler,
): Promise<MockResponse> {
  const resources = new Resources(liveState, exchange.workspace, machine.name);
  exchange.answeredBy('state', machine.name);
  exchange.pathParameters = (triggers[0] as Trigger).pathParameters;
  const given = machine.idOf(exchange);
  const open = given === undefined ? triggers.filter(({ transition }) => transition.from.includes(UNSEEN)) : triggers;
  if (open.length === 0) throw missingId(machine);
  const id = given ?? (await newId(exchange, liveState));
  // Whoever loses a race looks again, and then sees the state that the winner has left.
  for (;;) {
    const stored = await resources.stateOf(id);
    const state = stored ?? machine.initialState;
    const trigger = open.find(({ transition }) => machine.allows(transition, stored));
    if (!trigger) {
      const allowed = [...new Set(open.flatMap(({ transition }) => transition.from))];
      const needs = allowed.map((name) => (name === UNSEEN ? 'a new resource' : `the state ${name}`)).join(' or ');
      throw new Refusal(
        'invalid_transition',
        `The resource ${JSON.stringify(id)} is in the state ${state}, and this request needs ${needs}.`,
        {
          members: { machine: machine.name, resource_id: id, state, allowed_states: allowed },
        },
      );
    }
    const { to } = trigger.transition;
    if (!(await resources.move(id, stored, to))) continue;
    exchange.pathParameters = trigger.pathParameters;
    exchange.answeredBy('state', `${machine.name}: ${id} from ${stored ?? UNSEEN} to ${to}`);
    return answer(machine, id, to, exchange, next);
  }
}

async function read(
  machine: StateMachine,
  exchange: Exchange,
  liveState: LiveState,
  next: Handler,
): Promise<MockResponse> {
  exchange.answeredBy('state', machine.name);
  const id = machine.idOf(exchange);
  if (id === undefined) throw missingId(machine);
  const state = (await new Resources(liveState, exchange.workspace, machine.name).stateOf(id)) ?? machine.initialState;
  exchange.answeredBy('state', `${machine.name}: ${id} is ${state}`);
  return answer(machine, id, state, exchange, next);
}

/** Takes a request that is a transition of some machine, or else one that reads a resource. */
export function stateStage(machines: readonly StateMachine[], liveState: LiveState): Stage {
  return (next) => (exchange) => {
    for (const machine of machines) {
      const triggers = machine.triggersOf(exchange.request).filter(({ transition, pathParameters }) => {
        exchange.pathParameters = pathParameters;
        return transition.condition?.test(exchange) ?? true;
      });
      if (triggers.length > 0) return transit(machine, triggers, exchange, liveState, next);
    }
    for (const machine of machines) {
      const pathParameters = machine.readingOf(exchange.request);
      if (!pathParameters) continue;
      exchange.pathParameters = pathParameters;
      return read(machine, exchange, liveState, next);
    }
    return next(exchange);
  };
}
