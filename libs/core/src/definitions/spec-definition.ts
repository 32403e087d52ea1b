export interface SpecFile {
  readonly text: string;
  /** The URL that its relative references count from, when a redirect has made that differ from its own. */
  readonly base?: string | undefined;
}

/** An API description with all that it refers to, as plain data: enough to serve it with no disk and no network. */
export interface SpecDefinition {
  readonly name: string;
  /** The URL of the main file: `file:`, `http(s):` or, for one sent to the admin API, `upload:`. */
  readonly root: string;
  /** By URL. */
  readonly files: Readonly<Record<string, SpecFile>>;
}
