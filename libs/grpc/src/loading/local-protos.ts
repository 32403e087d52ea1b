import path from 'node:path';
import { displayPath, InputError, type ProtosDefinition, readBytes, type Report } from '@mockforge/core';
import { type ImportPath, ProtoCompiler } from './compiler.js';
import { readDescriptorSet, writeDescriptorSet } from './descriptor-set.js';
import { discover, type Discovered, statOf } from './discovery.js';
import { Budget } from './source.js';

export interface LocalProtos {
  readonly roots: readonly string[];
  readonly descriptorSets: readonly string[];
  /** Where each list was written, for a fault that has no place in a proto. */
  readonly places: { readonly roots?: string | undefined; readonly descriptorSets?: string | undefined };
  readonly maxBytes: number;
  /** Told of each file and folder before it is read. */
  readonly onFile: (file: string) => void;
}

/** Loads what the config and the flags name. Each root is compiled by itself, so that two may use the same names. */
class LocalLoader {
  readonly definitions: ProtosDefinition[] = [];
  readonly #found = new Map<string, Discovered>();

  constructor(
    private readonly wanted: LocalProtos,
    private readonly report: Report,
  ) {}

  async load(): Promise<void> {
    const { roots, descriptorSets, places, onFile } = this.wanted;
    for (const root of roots) {
      const others = roots.filter((other) => other !== root);
      await this.#attempt(places.roots, () => void this.#found.set(root, discover(root, others, onFile)));
    }
    for (const [root, found] of this.#found) await this.#attempt(places.roots, () => this.#loadRoot(root, found));
    for (const file of descriptorSets) await this.#attempt(places.descriptorSets, () => this.#loadSet(file, true));
  }

  async #attempt(place: string | undefined, step: () => void | Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.report.absorb(error, place);
    }
  }

  async #loadRoot(root: string, { protos, descriptorSets }: Discovered): Promise<void> {
    const { onFile, places } = this.wanted;
    if (protos.length + descriptorSets.length === 0)
      this.report.warn({ place: places.roots, message: `There is no .proto file under ${displayPath(root)}.` });
    const files = protos.map((name) => [name, path.join(root, name)] as const);
    for (const [, file] of files) onFile(file);
    if (files.length > 0) {
      const compiler = this.#compilerFor(root);
      const sources = [];
      for (const [name, file] of files) sources.push(await compiler.read(name, file));
      this.#add(root, { descriptors: writeDescriptorSet(await compiler.compile(sources)), files: protos }, root);
    }
    for (const file of descriptorSets.map((name) => path.join(root, name))) {
      if (!this.wanted.descriptorSets.includes(file))
        await this.#attempt(displayPath(file), () => this.#loadSet(file, false));
    }
  }

  /** One that was only discovered may well be some other protobuf message. */
  async #loadSet(file: string, named: boolean): Promise<void> {
    this.wanted.onFile(file);
    const own = readDescriptorSet(await readBytes(file, this.wanted.maxBytes));
    if (!own) {
      const message = `${displayPath(file)} is not a descriptor set${named ? '' : ', so it is left out'}.`;
      const fault = { message, fix: 'Make one with `buf build -o FILE` or `protoc --include_imports -o FILE`.' };
      if (named) throw new InputError(fault);
      this.report.warn(fault);
      return;
    }
    const descriptors = writeDescriptorSet(await this.#compilerFor().complete(own));
    this.#add(file, { descriptors, files: own.map(({ name }) => name) }, path.dirname(file));
  }

  #add(source: string, compiled: Pick<ProtosDefinition, 'descriptors' | 'files'>, directory: string): void {
    const base = path.basename(source).replace(/[^\w.-]/g, '_');
    let name = base;
    for (let copy = 2; this.definitions.some((other) => other.name === name); copy++) name = `${base}-${copy}`;
    this.definitions.push({ name, ...compiled, directory });
  }

  #compilerFor(...first: string[]): ProtoCompiler {
    const { roots, maxBytes, onFile } = this.wanted;
    const imports: ImportPath = {
      locate: (name) =>
        [...first, ...roots]
          .map((root) => path.join(root, name))
          .find((file) => (onFile(file), statOf(file)?.isFile())),
      fixFor: (name) => `Add ${this.#rootFor(name)} with --proto-dir or grpc.proto_dir.`,
    };
    return new ProtoCompiler(imports, new Budget(maxBytes), this.report);
  }

  /** A root that is too high or too low is the usual cause, and then the right one can be named. */
  #rootFor(name: string): string {
    const candidates = [...this.#found].flatMap(([root, { protos }]) => [
      ...protos.filter((each) => each.endsWith(`/${name}`)).map((each) => path.join(root, each.slice(0, -name.length))),
      ...name.split('/').map((_, levels) => path.join(root, '../'.repeat(levels + 1))),
    ]);
    const root = candidates.find((folder) => statOf(path.join(folder, name))?.isFile());
    return root === undefined ? 'the import root that holds it' : `the import root ${displayPath(root)}`;
  }
}

/** Faults go to `report`. */
export async function loadLocalProtos(wanted: LocalProtos, report: Report): Promise<ProtosDefinition[]> {
  const loader = new LocalLoader(wanted, report);
  await loader.load();
  return loader.definitions;
}
