import { compileText, type DefinitionCompiler, InputError, Refusal, type Scope, toHeaderValue } from '@mockforge/core';

/** Names and values in turn; the value of a `-bin` name is in base64. */
export type RenderMetadata = (scope: Scope) => string[];

/** Twice what clients take by default, and well within what HTTP/2 can send in one go. */
const MAX_METADATA_BYTES = 16 * 1024;

/** What gRPC itself sends, and what HTTP/2 forbids. */
const RESERVED =
  /^(grpc-(?!retry-pushback-ms$).*|content-(type|length)|te|host|upgrade|(proxy-)?connection|keep-alive|transfer-encoding|http2-settings)$/;
/** Node.js throws when one of HTTP's single-valued headers repeats. */
const SINGLE_VALUED =
  /^(access-control-.*|age|(proxy-)?authorization|content-.*|date|dnt|etag|expires|from|if-.*|last-modified|location|max-forwards|range|referer|retry-after|tk|upgrade-insecure-requests|user-agent|x-content-type-options)$/;

function checkName(name: string, repeats: boolean): void {
  const refuse = (problem: string, fix: string): never => {
    throw new InputError({ message: `The metadata name ${JSON.stringify(name)} ${problem}.`, fix });
  };
  if (!/^[\da-z_.-]+$/.test(name)) refuse('is not one that gRPC allows', 'Use letters, digits and _ . -');
  if (RESERVED.test(name)) refuse("is the protocol's own", 'Use status, message and details, or another name.');
  if (repeats && SINGLE_VALUED.test(name)) refuse('cannot repeat in HTTP/2', 'Give it one value.');
}

export function compileMetadata(
  written: Record<string, string | string[]>,
  compiler: DefinitionCompiler,
): RenderMetadata {
  const entries: (readonly [name: string, render: (scope: Scope) => string])[] = [];
  for (const [key, values] of Object.entries(written)) {
    const name = key.toLowerCase();
    for (const value of [values].flat()) {
      compiler.at(written, key, (site) => {
        const repeats = entries.some(([earlier]) => earlier === name);
        checkName(name, repeats);
        if (name.endsWith('-bin') && !value.includes('{{') && !/^[\w+/-]*={0,2}$/.test(value))
          throw new InputError({ message: `The value of ${name} is not base64, as that of a -bin name must be.` });
        entries.push([name, compileText(compiler.templates, value, site, 'none')]);
      });
    }
  }
  return (scope) => entries.flatMap(([name, render]) => [name, toHeaderValue(render(scope)).replaceAll('\t', '%09')]);
}

/** @throws Refusal */
export function checkMetadataSize(what: string, texts: readonly string[]): void {
  const bytes = texts.reduce((sum, text) => sum + text.length, 0);
  if (bytes > MAX_METADATA_BYTES)
    throw new Refusal('template_failed', `The stub's ${what} take ${bytes} bytes, and may take ${MAX_METADATA_BYTES}.`);
}
