import { Refusal } from '../errors/index.js';
import type { LiveState } from '../ports/index.js';
import type { Workspace } from '../workspaces/index.js';

const MAX_ID_LENGTH = 512;

/** The states of one machine's resources in one workspace. A resource that has not been seen has none. */
export class Resources {
  readonly #prefix: string;

  constructor(
    private readonly liveState: LiveState,
    private readonly workspace: Workspace,
    machine: string,
  ) {
    // A machine's name holds no slash.
    this.#prefix = `${machine}/`;
  }

  async stateOf(id: string): Promise<string | undefined> {
    if (id.length > MAX_ID_LENGTH)
      throw new Refusal('malformed_request', `A resource's id may have ${MAX_ID_LENGTH} characters.`);
    return this.liveState.read(this.workspace.name, 'resources', this.#prefix + id);
  }

  /** False when the resource was no longer in `expected`. Undefined for `next` forgets it. */
  async move(id: string, expected: string | undefined, next: string | undefined): Promise<boolean> {
    const { name, settings } = this.workspace;
    const maxKeys = settings.stateful.max_resources;
    const outcome = await this.liveState.swap(name, 'resources', this.#prefix + id, {
      expected,
      next,
      maxKeys,
      displaces: false,
    });
    if (outcome !== 'full') return outcome === 'done';
    throw new Refusal(
      'conflict',
      `The workspace ${name} has its ${maxKeys} resources. POST /api/reset, or raise core.stateful.max_resources.`,
    );
  }

  /** Whatever state it is in. */
  async set(id: string, state: string | undefined): Promise<void> {
    while (!(await this.move(id, await this.stateOf(id), state)));
  }

  /** By id. */
  async all(): Promise<[id: string, state: string][]> {
    const entries = await this.liveState.entries(this.workspace.name, 'resources');
    return entries
      .filter(([key]) => key.startsWith(this.#prefix))
      .map(([key, state]): [string, string] => [key.slice(this.#prefix.length), state])
      .sort(([a], [b]) => (a < b ? -1 : 1));
  }
}
