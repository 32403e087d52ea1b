import path from 'node:path';
import { type DescField, type DescFile, type DescMessage, ScalarType } from '@bufbuild/protobuf';
import { type CompileContext, displayPath, type ProtosDefinition, type Site } from '@mockforge/core';
import { grpcScopeNames } from '../calls/exchange.js';
import { withFields } from '../messages/field-scope.js';
import { compileField, isConstant, type Render } from '../messages/field-template.js';
import { scalarOf } from '../messages/fields.js';

/** The numbers of the fields of `descriptor.proto` by which a source position names what it belongs to. */
const [FILE_MESSAGES, MESSAGE_FIELDS, MESSAGE_MESSAGES] = [4, 2, 3];

interface Comment {
  readonly text: string;
  readonly place: string;
}

/** A comment that sets its field. */
export interface FieldComment extends Comment {
  readonly render: Render;
}

export type FieldComments = ReadonlyMap<DescField, FieldComment>;

function* fieldsIn(types: readonly DescMessage[], prefix: string): Generator<[position: string, field: DescField]> {
  for (const type of types) {
    // A map's entry is a message in the descriptor too, so the index is looked up there.
    const position = `${prefix},${(type.parent?.proto.nestedType ?? type.file.proto.messageType).indexOf(type.proto)}`;
    for (const field of type.fields)
      yield [`${position},${MESSAGE_FIELDS},${type.proto.field.indexOf(field.proto)}`, field];
    yield* fieldsIn(type.nestedMessages, `${position},${MESSAGE_MESSAGES}`);
  }
}

function trailingCommentsOf({ proto }: DescFile, directory: string | undefined): Map<string, Comment> {
  const shown = directory === undefined ? proto.name : displayPath(path.join(directory, proto.name));
  return new Map(
    (proto.sourceCodeInfo?.location ?? [])
      .filter(({ trailingComments }) => trailingComments !== '')
      .map(({ path: position, trailingComments, span: [line = 0, column = 0] }) => [
        position.join(),
        { text: trailingComments.trim(), place: `${shown}:${line + 1}:${column + 1}` },
      ]),
  );
}

function compileComment(field: DescField, text: string, site: Site, { templates }: CompileContext): Render | undefined {
  const isEnumName = field.enum?.values.some(({ name }) => name === text) ?? false;
  if (!isEnumName && !text.includes('{{')) return undefined;
  const part = compileField(templates, field, text, site);
  if (!isConstant(part)) return part;
  // What is not expanded is sent as written, where the field can hold that.
  if (field.fieldKind === 'map' || !(isEnumName || scalarOf(field) === ScalarType.STRING)) return undefined;
  return () => (field.fieldKind === 'list' ? [part] : part);
}

/** The values that trailing comments give to the fields of `files`. Faults go to the context's report. */
export function compileComments(
  files: Iterable<DescFile>,
  { directory }: ProtosDefinition,
  context: CompileContext,
): FieldComments {
  const { source, settings, report } = context;
  const origin = { directory: source === 'file' ? directory : undefined, root: settings.filesRoot };
  // A message may be the reply of several methods, so `request` may have any field.
  const roots = grpcScopeNames(Object.keys(settings.env));
  const renders = new Map<DescField, FieldComment>();
  for (const file of files) {
    const comments = trailingCommentsOf(file, directory);
    for (const [position, field] of comments.size > 0 ? fieldsIn(file.messages, String(FILE_MESSAGES)) : []) {
      const comment = comments.get(position);
      if (!comment) continue;
      const { fields } = field.parent;
      const earlier = comment.text.includes('{{') ? fields.slice(0, fields.indexOf(field)) : [];
      const names = withFields(roots, earlier);
      const site: Site = { names, files: origin, warn: (fault) => report.warn(fault), place: () => comment.place };
      try {
        const render = compileComment(field, comment.text, site, context);
        if (render) renders.set(field, { ...comment, render });
      } catch (error) {
        report.absorb(error, comment.place);
      }
    }
  }
  return renders;
}
