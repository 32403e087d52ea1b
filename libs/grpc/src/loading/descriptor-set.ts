import { create, fromBinary, toBinary } from '@bufbuild/protobuf';
import { type FileDescriptorProto, FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';

/** The files of a descriptor set or a Buf image; undefined when `bytes` are neither. */
export function readDescriptorSet(bytes: Uint8Array): FileDescriptorProto[] | undefined {
  try {
    const { file: files } = fromBinary(FileDescriptorSetSchema, bytes);
    return files.length > 0 && files.every(({ name }) => /^\P{Cc}+\.proto$/u.test(name)) ? files : undefined;
  } catch {
    return undefined;
  }
}

function importsFirst(files: readonly FileDescriptorProto[]): FileDescriptorProto[] {
  const waiting = new Map(files.map((file) => [file.name, file]));
  const ordered: FileDescriptorProto[] = [];
  const visit = (name: string): void => {
    const file = waiting.get(name);
    if (!file) return;
    waiting.delete(name);
    file.dependency.forEach(visit);
    ordered.push(file);
  };
  for (const { name } of files) visit(name);
  return ordered;
}

/** In base64. Of the source positions only those with a comment are kept: the others are most of a set's size. */
export function writeDescriptorSet(files: readonly FileDescriptorProto[]): string {
  for (const { sourceCodeInfo: info } of files)
    if (info) info.location = info.location.filter((at) => at.leadingComments !== '' || at.trailingComments !== '');
  const set = create(FileDescriptorSetSchema, { file: importsFirst(files) });
  return Buffer.from(toBinary(FileDescriptorSetSchema, set)).toString('base64');
}
