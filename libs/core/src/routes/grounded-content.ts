import { isTemplate, type RouteDefinition, type RouteResponseDefinition } from '../config/index.js';
import { InputError } from '../errors/index.js';
import { isObject, type Json, type JsonObject, member } from '../json/index.js';
import type { GroundedBody } from '../ports/index.js';
import { readInlineSchema, schemaLike } from '../schema/index.js';
import type { DefinitionCompiler } from './compiler.js';

function withoutTemplates(written: Json | undefined): Json | undefined {
  if (Array.isArray(written)) return written.map((item) => withoutTemplates(item) ?? null);
  if (!isObject(written)) return written;
  const plain = Object.entries(written).filter(([, value]) => !isTemplate(value));
  return Object.fromEntries(plain.map(([name, value]) => [name, withoutTemplates(value)]));
}

/** `grounded`, with the fields that the route writes as templates. `render` gives the route's own body anew. */
export function withTemplates(grounded: Json, written: Json | undefined, render: () => Json | undefined): Json {
  if (Array.isArray(grounded) && Array.isArray(written))
    return grounded.map((item) => withTemplates(item, written[0], () => (render() as Json[])[0]));
  if (!isObject(grounded) || !isObject(written)) return grounded;
  const names = new Set([...Object.keys(written), ...Object.keys(grounded)]);
  const members = [...names].map((name) => {
    const [own, model] = [member(grounded, name), member(written, name)];
    const renderMember = (): Json | undefined => member(render() as JsonObject, name);
    return [name, isTemplate(model) ? renderMember() : own && withTemplates(own, model, renderMember)] as const;
  });
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

/** For each of `responses`, what grounds its body. Errors, text and files are sent as they are written. */
export function groundedBodiesOf(
  definition: RouteDefinition,
  responses: readonly RouteResponseDefinition[],
  compiler: DefinitionCompiler,
): (GroundedBody | undefined)[] {
  if (!definition.rag) return [];
  const { schema: given, ...rag } = definition.rag === true ? {} : definition.rag;
  const bodies = compiler.at(definition, 'rag', (site) => {
    const warn = (message: string): void => compiler.report.warn({ place: site.place(), message });
    const all = responses.map(({ status, body, body_file: file, body_base64: bytes }) => {
      const isStructure = body === undefined ? given !== undefined : typeof body === 'object' && body !== null;
      if (!isStructure || Number(status) >= 300 || (file ?? bytes) !== undefined) return undefined;
      const schema = readInlineSchema(given ?? schemaLike(withoutTemplates(body)), warn);
      return { path: definition.path, schema, rag };
    });
    if (all.some(Boolean)) return all;
    throw new InputError({
      message: 'rag does not know what shape the answer has.',
      fix: 'Add rag.schema, or give a 2xx response a body that is a mapping or a list, as an example.',
    });
  });
  return bodies ?? [];
}
