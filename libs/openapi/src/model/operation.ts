import type { Json, JsonObject } from '@mockforge/core';

/** An operation in the same terms whichever version described it. Schemas stay as written until they are needed. */
export interface OperationDetails {
  readonly parameters: readonly Parameter[];
  readonly body: { readonly required: boolean; readonly contents: readonly Content[] } | undefined;
  readonly responses: readonly ResponseModel[];
}

export type ParameterLocation = 'path' | 'query' | 'header' | 'cookie';

/** How a list or an object is spread over text. */
export interface Serialisation {
  readonly style: 'simple' | 'label' | 'matrix' | 'form' | 'deepObject';
  readonly explode: boolean;
  /** Between the items of a value that is not exploded. */
  readonly delimiter: ',' | ' ' | '|' | '\t';
}

export interface Parameter extends Serialisation {
  readonly name: string;
  readonly in: ParameterLocation;
  readonly required: boolean;
  readonly allowEmpty: boolean;
  /** The value is JSON text, not spread in a style. */
  readonly isJson: boolean;
  readonly schema: Json | undefined;
  readonly examples: readonly Example[];
}

/** The value stands at `holder[key]`, which also tells its place and its spelling. */
export interface Example {
  readonly name: string | undefined;
  readonly holder: JsonObject;
  readonly key: string;
}

export interface Content {
  /** As declared: it may hold wildcards and parameters. */
  readonly type: string;
  readonly schema: Json | undefined;
  readonly examples: readonly Example[];
  /** For the fields of a form. */
  readonly encodings: ReadonlyMap<string, Serialisation & { readonly contentType?: string | undefined }>;
}

export interface ResponseHeader {
  readonly name: string;
  readonly schema: Json | undefined;
  readonly examples: readonly Example[];
}

export interface ResponseModel {
  /** `200`, `2XX` or `DEFAULT`. */
  readonly code: string;
  readonly headers: readonly ResponseHeader[];
  readonly contents: readonly Content[];
}

/** An operation as it is found at load: enough to route to it and to list it. */
export interface OperationEntry {
  readonly method: string;
  readonly path: string;
  readonly basePaths: readonly string[];
  readonly raw: JsonObject;
  readonly pathItem: JsonObject;
}
