import { randomUUID } from 'node:crypto';
import {
  type Commit,
  DEFAULT_WORKSPACE,
  type Definition,
  type DefinitionFeed,
  FILES,
  type Poll,
  type Position,
  Refusal,
  type ReplicaStatus,
  type Snapshot,
} from '@mockforge/core';
import { versionConflict } from '../definitions/version-conflict.js';
import type { Connection, Hash } from './connection.js';
import { COMMIT, STAGE, SWAP } from './definition-scripts.js';
import { decodeChange, decodeDefinition, encodeChange, type LargeValues, type Operation } from './feed-encoding.js';
import { CLAIM, LEAVE, POLL, REPLICAS, REQUEST_FLUSH } from './replica-scripts.js';

/** Redis gathers a full copy before it sends the first byte. */
const COPY_PATIENCE_MS = 10_000;
/** A copy is staged in parts, between which Redis serves others. Lua unpacks at most 8,000 values. */
const PART_DEFINITIONS = 2000;
const PART_BYTES = 4 * 1024 * 1024;

type Head = [epoch: string | null, version: string | null];

function positionOf(...[epoch, version]: Head): Position | undefined {
  return epoch === null ? undefined : { epoch, version: Number(version) };
}

/** The arguments of each `STAGE`. A large value goes with the first part that needs it. */
function* partsOf(definitions: readonly Definition[]): Generator<string[]> {
  const sent = new Set<string>();
  for (let at = 0; at < definitions.length;) {
    const puts: Operation[] = [];
    const values: string[] = [];
    for (let bytes = 0; at < definitions.length && puts.length < PART_DEFINITIONS && bytes < PART_BYTES; at++) {
      const large: LargeValues = new Map();
      const put = encodeChange({ put: definitions[at] as Definition }, large);
      puts.push(put);
      bytes += put[1]?.length ?? 0;
      for (const [hash, text] of large) {
        if (sent.has(hash)) continue;
        sent.add(hash);
        values.push(hash, text);
        bytes += text.length;
      }
    }
    yield [JSON.stringify(puts), ...values];
  }
}

export class RedisFeed implements DefinitionFeed {
  #hasPublished = false;
  #lastFlush = 0;

  constructor(
    private readonly connection: Connection,
    /** Called with every workspace's name when `publish` finds that Redis has lost its data. */
    private readonly onDataLoss: (workspaces: Iterable<string>) => void,
  ) {}

  async load(): Promise<Snapshot & Position> {
    const names = ['head', 'records', 'values'];
    const [head, records, values] = await this.connection.readHashes<[Hash, Hash, Hash]>(names, COPY_PATIENCE_MS);
    const large = new Map(Object.entries(values));
    const definitions = Object.entries(records).map(([id, record]) => decodeDefinition(id, record, large));
    definitions.sort((a, b) => a.sequence - b.sequence);
    return { epoch: head.epoch ?? '', version: Number(head.version ?? 0), definitions };
  }

  async commit({ version, changes }: Commit): Promise<void> {
    const large: LargeValues = new Map();
    const operations = JSON.stringify(changes.map((change) => encodeChange(change, large)));
    const found = await this.connection.run<number>(COMMIT, [version, operations, ...[...large].flat()]);
    if (found < 0) throw new Refusal('conflict', 'Redis holds no definitions to change: they must be published first.');
    if (version !== found + 1) throw versionConflict('Redis', found, version);
  }

  async publish({ version, definitions }: Snapshot, epoch: string): Promise<void> {
    const token = randomUUID();
    for (const part of partsOf(definitions)) await this.connection.run(STAGE, [token, ...part], COPY_PATIENCE_MS);
    const replaced = await this.connection.run<0 | 1>(SWAP, [token, definitions.length, epoch, version]);
    if (this.#hasPublished && !replaced) {
      const workspaces = new Set(definitions.map(({ workspace }) => workspace)).add(DEFAULT_WORKSPACE);
      workspaces.delete(FILES);
      this.onDataLoss(workspaces);
    }
    this.#hasPublished = true;
  }

  async claim(adminId: string): Promise<{ holder: string; head: Position | undefined }> {
    const [holder, ...head] = await this.connection.run<[string, ...Head]>(CLAIM, [adminId]);
    return { holder, head: positionOf(...head) };
  }

  async poll(status: ReplicaStatus): Promise<Poll> {
    type Answer = [...Head, flush: string | null, commits?: string[], values?: [string, string][]];
    const args = [status.id, JSON.stringify(status), status.epoch, status.version];
    const [epoch, version, flush, texts, values] = await this.connection.run<Answer>(POLL, args);
    const large = new Map(values);
    const commits = texts?.map((text, at) => ({
      version: status.version + at + 1,
      changes: (JSON.parse(text) as Operation[]).map((operation) => decodeChange(operation, large)),
    }));
    return { head: positionOf(epoch, version), commits, flush: Number(flush) };
  }

  async leave(id: string): Promise<void> {
    await this.connection.run(LEAVE, [id]);
  }

  async replicas(): Promise<ReplicaStatus[]> {
    const live = await this.connection.run<string[]>(REPLICAS);
    return live.map((status) => JSON.parse(status) as ReplicaStatus).sort((a, b) => a.id.localeCompare(b.id));
  }

  async requestFlush(): Promise<number> {
    return (this.#lastFlush = await this.connection.run<number>(REQUEST_FLUSH, [this.#lastFlush]));
  }
}
