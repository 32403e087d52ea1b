export type BodyFormat = 'json' | 'xml' | 'form' | 'multipart' | 'text' | 'binary';

export interface MediaType {
  /** `type/subtype` in lower case; empty when the header is missing. */
  readonly essence: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly format: BodyFormat;
}

const NO_PARAMETERS = new Map<string, string>();

function formatOf(essence: string): BodyFormat {
  if (/[/+]json$|\/x-amz-json-/.test(essence)) return 'json';
  if (/[/+]xml$/.test(essence)) return 'xml';
  if (essence === 'application/x-www-form-urlencoded') return 'form';
  if (essence.startsWith('multipart/')) return 'multipart';
  return essence.startsWith('text/') ? 'text' : 'binary';
}

const JSON_TYPE: MediaType = { essence: 'application/json', parameters: NO_PARAMETERS, format: 'json' };

/** Reads a `Content-Type`, or one item of `Accept`, leniently: API descriptions hold many that are not quite right. */
export function parseMediaType(text: string): MediaType {
  if (text === JSON_TYPE.essence) return JSON_TYPE;
  const end = text.indexOf(';');
  const essence = (end === -1 ? text : text.slice(0, end)).trim().toLowerCase();
  return { essence, parameters: end === -1 ? NO_PARAMETERS : parseParameters(text), format: formatOf(essence) };
}

/** The `name=value` pairs of a header, parted by semicolons or commas, with names in lower case and quotes removed. */
export function parseParameters(text: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare = ''] of text.matchAll(
    /(?:^|[;,])[ \t]*([\w*-]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^;,]*))/g,
  )) {
    if (!parameters.has(name.toLowerCase()))
      parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare.trim());
  }
  return parameters;
}

/** How closely `range`, which may hold wildcards, names the type `essence`: 3 exactly, 0 not at all. */
export function rangeCloseness(range: string, essence: string): number {
  if (range === essence) return 3;
  if (range === '*/*' || range === '*') return 1;
  const star = range.indexOf('*');
  return star !== -1 && essence.startsWith(range.slice(0, star)) && essence.endsWith(range.slice(star + 1)) ? 2 : 0;
}
