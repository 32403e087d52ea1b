import {
  Body,
  decodeText,
  guardPath,
  InputError,
  isObject,
  messageOf,
  type ProtosDefinition,
  Refusal,
  type Report,
  SourceDocument,
} from '@mockforge/core';
import { type ImportPath, ProtoCompiler } from './compiler.js';
import { readDescriptorSet, writeDescriptorSet } from './descriptor-set.js';
import { statOf } from './discovery.js';
import { Budget, isImportName, type Source, sourceOf } from './source.js';

export interface Upload {
  readonly name: string;
  readonly bytes: Buffer;
  readonly contentType: string | undefined;
}

export interface UploadAccess {
  readonly filesRoot: string | undefined;
  readonly maxBytes: number;
}

type Named = readonly [name: string, content: Uint8Array | string];

function importPathOf(root: string | undefined): ImportPath {
  return {
    locate(name) {
      try {
        const file = root === undefined ? undefined : guardPath(name, false, { root })(name);
        return file !== undefined && statOf(file)?.isFile() ? file : undefined;
      } catch (error) {
        if (error instanceof Refusal) return undefined;
        throw error;
      }
    },
    fixFor: () => 'Send it in the same upload under that name, or set files.root to the import root that holds it.',
  };
}

function partsOf(body: Body): Named[] {
  try {
    // Clients cut a file's name to its last part, so a field that is called like an import says more.
    return [...body.parts()].flatMap(([field, parts]) =>
      parts.map(({ filename, body: { bytes } }): Named => [
        field.endsWith('.proto') ? field : (filename ?? field),
        bytes,
      ]),
    );
  } catch (error) {
    if (error instanceof SyntaxError) throw new InputError({ message: `The form is malformed: ${messageOf(error)}.` });
    throw error;
  }
}

function filesOf({ name, bytes, contentType }: Upload): Named[] {
  const body = new Body(bytes, contentType);
  if (body.type.format === 'multipart') return partsOf(body);
  const file = name.endsWith('.proto') ? name : `${name}.proto`;
  const text = decodeText(bytes, file);
  if (text.trim() === '') return [];
  if (!/^\s*\{/.test(text)) return [[file, text]];
  const { value } = new SourceDocument(text, 'body');
  const entries = isObject(value) && isObject(value.files) ? Object.entries(value.files) : undefined;
  if (entries?.every((entry): entry is [string, string] => typeof entry[1] === 'string')) return entries;
  throw new InputError({ place: '/files', message: 'files must map the name of each proto to its text.' });
}

function sourcesOf(upload: Upload, budget: Budget): Source[] {
  const sources = new Map<string, Source>();
  for (const [name, content] of filesOf(upload)) {
    const shown = JSON.stringify(name.slice(0, 200));
    if (!isImportName(name)) {
      const fix = 'Write it as an import does, such as shop/v1/orders.proto.';
      throw new InputError({ message: `${shown} is not the name of a proto file.`, fix });
    }
    if (sources.has(name)) throw new InputError({ message: `Two files are called ${shown}.`, fix: 'Rename one.' });
    sources.set(name, budget.spend(sourceOf(name, name, content)));
  }
  for (const name of sources.keys()) {
    const folder = [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index)).find((each) => sources.has(each));
    if (folder !== undefined)
      throw new InputError({ message: `${folder} is both a file and a folder.`, fix: 'Rename one.' });
  }
  if (sources.size > 0) return [...sources.values()];
  const fix = 'Send one proto, {"files": {NAME: TEXT}}, a form of files, or a descriptor set.';
  throw new InputError({ message: 'The body holds no proto.', fix });
}

/** Compiles what was sent to the admin API. It may import its own files, the built-in ones and `files.root`'s. */
export async function loadUploadedProtos(
  upload: Upload,
  access: UploadAccess,
  report: Report,
): Promise<ProtosDefinition> {
  const budget = new Budget(access.maxBytes);
  const compiler = new ProtoCompiler(importPathOf(access.filesRoot), budget, report);
  const compiled = readDescriptorSet(upload.bytes);
  const sources = compiled ? [] : sourcesOf(upload, budget);
  const descriptors = writeDescriptorSet(await (compiled ? compiler.complete(compiled) : compiler.compile(sources)));
  return { name: upload.name, descriptors, files: (compiled ?? sources).map(({ name }) => name) };
}
