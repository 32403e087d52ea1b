import { type DescFile, toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import { GRPC_STATUS, type JsonObject, shorten } from '@mockforge/core';
import type { GrpcMocks } from '../grpc-mocks.js';
import { memoised } from '../messages/fields.js';
import type { ProtoSet } from '../protos/proto-set.js';

/** `ServerReflectionRequest` in ProtoJSON, which is the same in `v1` and `v1alpha`. */
export type ReflectionRequest = {
  readonly host: string;
  readonly fileByFilename?: string;
  readonly fileContainingSymbol?: string;
  readonly fileContainingExtension?: { readonly containingType: string; readonly extensionNumber: number };
  readonly allExtensionNumbersOfType?: string;
  readonly listServices?: string;
};

const encoded = memoised(({ proto }: DescFile) =>
  Buffer.from(toBinary(FileDescriptorProtoSchema, proto)).toString('base64'),
);

const failure = (errorCode: number, errorMessage: string): JsonObject => ({
  errorResponse: { errorCode, errorMessage },
});
const notFound = (what: string): JsonObject => failure(GRPC_STATUS.NOT_FOUND, `There is no ${shorten(what)}.`);

/** The file of a type, a service or an extension, or of a member of one: a method, a field, an enum's value. */
function fileWithSymbol({ registry }: ProtoSet, symbol: string): DescFile | undefined {
  const whole = registry.get(symbol);
  if (whole) return whole.file;
  const cut = symbol.lastIndexOf('.');
  const [scope, name] = [symbol.slice(0, Math.max(0, cut)), symbol.slice(cut + 1)];
  const parent = registry.get(scope);
  const members =
    parent?.kind === 'service'
      ? parent.methods
      : parent?.kind === 'message'
        ? [...parent.fields, ...parent.oneofs]
        : [];
  if (members.some((each) => each.name === name)) return parent?.file;
  // As in C++, an enum's values are its siblings.
  const enums =
    parent?.kind === 'message'
      ? parent.nestedEnums
      : [...registry.files].flatMap((file) => (file.proto.package === scope ? file.enums : []));
  return enums.find(({ values }) => values.some((value) => value.name === name))?.file;
}

/** With every file that it depends on: some clients ask for nothing more. */
function fileResponse(
  sets: readonly ProtoSet[],
  what: string,
  find: (set: ProtoSet) => DescFile | undefined,
): JsonObject {
  for (const set of sets) {
    const first = find(set);
    if (!first) continue;
    const files = new Set([first]);
    for (const { dependencies } of files) for (const file of dependencies) files.add(file);
    return { fileDescriptorResponse: { fileDescriptorProto: Array.from(files, (file) => encoded(file)) } };
  }
  return notFound(what);
}

function extensionNumbers(sets: readonly ProtoSet[], type: string): JsonObject {
  if (!sets.some(({ registry }) => registry.getMessage(type))) return notFound(`message ${type}`);
  const numbers = sets.flatMap(({ registry }) =>
    [...registry].flatMap((each) => (each.kind === 'extension' && each.extendee.typeName === type ? each.number : [])),
  );
  return { allExtensionNumbersResponse: { baseTypeName: type, extensionNumber: [...new Set(numbers)] } };
}

function answer(request: ReflectionRequest, mocks: GrpcMocks): JsonObject {
  const { fileByFilename: file, fileContainingSymbol: symbol, fileContainingExtension: extension } = request;
  const { sets, services } = mocks;
  if (request.listServices !== undefined)
    return { listServicesResponse: { service: [...services.keys()].sort().map((name) => ({ name })) } };
  if (request.allExtensionNumbersOfType !== undefined) return extensionNumbers(sets, request.allExtensionNumbersOfType);
  if (file !== undefined) return fileResponse(sets, `file ${file}`, ({ registry }) => registry.getFile(file));
  if (symbol !== undefined) {
    // Another set may import a service's file without serving it.
    const serving = services.get(symbol)?.set;
    return fileResponse(serving ? [serving] : sets, `symbol ${symbol}`, (set) => fileWithSymbol(set, symbol));
  }
  if (!extension) return failure(GRPC_STATUS.INVALID_ARGUMENT, 'The request asks for nothing.');
  const { containingType, extensionNumber } = extension;
  return fileResponse(sets, `extension ${extensionNumber} of ${containingType}`, ({ registry }) => {
    const type = registry.getMessage(containingType);
    return type && registry.getExtensionFor(type, extensionNumber)?.file;
  });
}

/** The `ServerReflectionResponse` in ProtoJSON. */
export function reflect(request: ReflectionRequest, mocks: GrpcMocks): JsonObject {
  return { validHost: request.host, originalRequest: request, ...answer(request, mocks) };
}
