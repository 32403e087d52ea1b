/** Compiled protos with all that they import, as plain data: enough to serve them with no disk and no compiler. */
export interface ProtosDefinition {
  readonly name: string;
  /** A `google.protobuf.FileDescriptorSet` in base64, each file after its imports. */
  readonly descriptors: string;
  /** The files whose services are served. The others are only imported. */
  readonly files: readonly string[];
  /** The import root. Absent for what was uploaded. */
  readonly directory?: string | undefined;
}
