import { existsSync } from 'node:fs';
import path from 'node:path';
import type { FileDescriptorProto } from '@bufbuild/protobuf/wkt';
import { displayPath, type Fault, InputError, readBytes, type Report } from '@mockforge/core';
import { runBuf } from './buf.js';
import { builtInFolder } from './built-in-folder.js';
import { readDescriptorSet } from './descriptor-set.js';
import { addForgottenImports } from './forgotten-imports.js';
import { type Budget, importsOf, isImportName, type Source, sourceOf } from './source.js';

/** Where the imports of some protos may come from, besides the built-in files. */
export interface ImportPath {
  /** The file that `name` stands for, if it exists and may be read. */
  locate(name: string): string | undefined;
  /** What to do about a `name` that is nowhere. */
  fixFor(name: string): string;
}

/** The compiler has these itself, and reports one that it lacks. */
const isWellKnown = (name: string): boolean => name.startsWith('google/protobuf/');

function locateBuiltIn(name: string): string | undefined {
  const file = path.join(builtInFolder(), name);
  return existsSync(file) ? file : undefined;
}

export class ProtoCompiler {
  constructor(
    private readonly imports: ImportPath,
    private readonly budget: Budget,
    private readonly report: Report,
  ) {}

  async read(name: string, file: string): Promise<Source> {
    return this.budget.spend(sourceOf(name, displayPath(file), await readBytes(file, this.budget.maxBytes)));
  }

  /** `own` and all that they import. @throws InputError with the place of each fault. */
  async compile(own: readonly Source[]): Promise<FileDescriptorProto[]> {
    const sources = new Map(own.map((source) => [source.name, source]));
    const faults: Fault[] = [];
    for (const source of sources.values()) {
      for (const wanted of importsOf(source)) {
        const { name } = wanted;
        if (sources.has(name)) continue;
        const file = this.#locate(name);
        if (file !== undefined) sources.set(name, await this.read(name, file));
        else if (!isWellKnown(name)) faults.push(this.#missing(name, wanted.place()));
        if (faults.length >= 100) throw new InputError(faults);
      }
    }
    if (faults.length > 0) throw new InputError(faults);
    return readDescriptorSet(await this.#build(sources)) ?? [];
  }

  /** Adds what `files` import and lack, as when `protoc` ran without `--include_imports`. */
  async complete(files: readonly FileDescriptorProto[]): Promise<FileDescriptorProto[]> {
    const present = new Set(files.map(({ name }) => name));
    const lacking = [...new Set(files.flatMap(({ dependency }) => dependency))].filter((name) => !present.has(name));
    if (lacking.length === 0) return [...files];
    const missing = lacking.filter((name) => !(isImportName(name) && isWellKnown(name)) && !this.#locate(name));
    if (missing.length > 0) {
      const fix = 'Build the set with its imports: `protoc --include_imports`, or `buf build`.';
      throw new InputError({ message: `The descriptor set lacks ${missing.slice(0, 10).join(', ')}.`, fix });
    }
    const text = `syntax = "proto3";\n${lacking.map((name) => `import ${JSON.stringify(name)};\n`).join('')}`;
    const index = sourceOf('mockforge-imports.proto', "the descriptor set's imports", text);
    const compiled = await this.compile([index]);
    return [...compiled.filter(({ name }) => name !== index.name && !present.has(name)), ...files];
  }

  async #build(sources: Map<string, Source>): Promise<Buffer> {
    try {
      return await runBuf(sources);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const warnings = addForgottenImports(sources, error.faults);
      if (warnings.length === 0)
        throw new InputError(error.faults.map((fault) => this.#withImportNamed(fault, sources)));
      for (const warning of warnings) this.report.warn(warning);
      return runBuf(sources);
    }
  }

  /** The compiler does not say which well-known file it lacks. */
  #withImportNamed(fault: Fault, sources: ReadonlyMap<string, Source>): Fault {
    const { place = '', message } = fault;
    if (!message.includes('imported file does not exist')) return fault;
    const source = [...sources.values()].find(({ shown }) => place.startsWith(`${shown}:`));
    const wanted = source && [...importsOf(source)].find((each) => !sources.has(each.name) && each.place() === place);
    return wanted ? this.#missing(wanted.name, place) : fault;
  }

  #locate(name: string): string | undefined {
    return isImportName(name) ? (this.imports.locate(name) ?? locateBuiltIn(name)) : undefined;
  }

  #missing(name: string, place: string): Fault {
    const fix = isImportName(name)
      ? this.imports.fixFor(name)
      : 'Name a .proto file from its import root, with forward slashes and no "." or "..".';
    return { place, message: `The import ${JSON.stringify(name)} was not found.`, fix };
  }
}
