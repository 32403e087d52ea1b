import type { Shape } from '@mockforge/core';
import { fold } from '@mockforge/data';
import { fieldNamed, isList, isRecord, isScalar, schemaNameOf } from '../model/fields.js';
import type { BodyPath } from '../model/model.js';
import { stemOf } from '../model/names.js';

/** In order of preference. */
const PAYLOAD_NAMES =
  'data items item results result records record content value values entries entry rows edges nodes node list hits objects object payload response resource resources embedded elements d'.split(
    ' ',
  );
/** Names that describe an answer, and not the thing that it is about. */
const ABOUT_THE_ANSWER =
  /^(meta|metadata|links?|pag(e|ing|ination).*|status.*|success(ful)?|ok|code|messages?|msg|error.*|warnings?|requestid|included|duration|apiversion|jsonapi|timestamp|kind|object)$/;
const MAX_DEPTH = 3;

export const isPayloadName = (name: string): boolean => PAYLOAD_NAMES.includes(fold(name));

export const shapeAt = (shape: Shape, path: BodyPath): Shape => path.reduce((at, step) => at.child(step), shape);

const hasId = (shape: Shape, stem: string): boolean =>
  fieldNamed(shape.properties, ['id', 'uuid', `${stem}id`]) !== undefined;

/** Where a body keeps the one record that it is about, judged by the body alone. */
export function recordPathIn(shape: Shape, stem: string, depth = 0): BodyPath {
  if (depth >= MAX_DEPTH || fieldNamed(shape.properties, ['id']) !== undefined) return [];
  const members = [...shape.properties];
  const telling = members.filter(([name]) => !ABOUT_THE_ANSWER.test(fold(name)));
  const objects = members.filter(([, child]) => isRecord(child));
  const found =
    objects.find(([name, child]) => stemOf(name) === stem && child.properties.size > 0) ??
    objects.find(([name, child]) => isPayloadName(name) && (hasId(child, stem) || telling.length <= 1)) ??
    objects.find(([, child]) => stemOf(schemaNameOf(child) ?? '') === stem && !hasId(shape, stem)) ??
    objects.find(([name, child]) => telling.length === 1 && telling[0]?.[0] === name && hasId(child, stem));
  if (found) return [found[0], ...recordPathIn(found[1], stem, depth + 1)];
  // Some APIs answer even one record as a list.
  const [name, only] = telling.length === 1 ? (telling[0] ?? []) : [];
  const listed = name !== undefined && only && isList(only) && (isPayloadName(name) || stemOf(name) === stem);
  return listed && hasId(only.child(0), stem) ? [name, 0] : [];
}

/** Where a body keeps its list. Undefined when it has none. */
export function listPathIn(shape: Shape, stem: string, depth = 0): BodyPath | undefined {
  if (isList(shape)) return [];
  if (depth >= MAX_DEPTH) return undefined;
  const rankOf = (name: string): number => (stemOf(name) === stem ? -1 : PAYLOAD_NAMES.indexOf(fold(name)));
  const members = [...shape.properties];
  const named = members
    .filter(([name]) => stemOf(name) === stem || isPayloadName(name))
    .sort(([a], [b]) => rankOf(a) - rankOf(b));
  for (const [name, child] of named) {
    const rest = listPathIn(child, stem, depth + 1);
    if (rest) return [name, ...rest];
  }
  if (fieldNamed(shape.properties, ['id']) !== undefined) return undefined;
  const lists = members.filter(
    ([name, child]) => !ABOUT_THE_ANSWER.test(fold(name)) && isList(child) && isRecord(child.child(0)),
  );
  const list = lists.length === 1 ? lists[0] : lists.find(([, child]) => hasId(child.child(0), stem));
  return list && [list[0]];
}

/** The part of a body that has the most of `names` as its properties. Undefined when no part has any. */
export function likeliestPathIn(shape: Shape, names: ReadonlySet<string>, stem: string): BodyPath | undefined {
  const scoreOf = (path: BodyPath): number =>
    [...shapeAt(shape, path).properties.keys()].filter((name) => names.has(fold(name))).length;
  const paths: BodyPath[] = [[]];
  for (const path of paths) {
    const at = shapeAt(shape, path);
    if (path.length >= MAX_DEPTH) break;
    if (isList(at)) paths.push([...path, 0]);
    for (const [name, child] of at.properties) {
      // A field of the record that holds a record of the same kind, such as a parent, is no envelope.
      const wraps = isPayloadName(name) || stemOf(name) === stem || (at.properties.size <= 3 && !names.has(fold(name)));
      if (wraps && !isScalar(child) && !(names.has(fold(name)) && scoreOf(path) > 2)) paths.push([...path, name]);
    }
  }
  const best = [recordPathIn(shape, stem), ...paths].reduce((a, b) => (scoreOf(b) > scoreOf(a) ? b : a));
  return scoreOf(best) > 0 ? best : undefined;
}
