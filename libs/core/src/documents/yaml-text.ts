import * as yaml from 'js-yaml';
import { type Fault, InputError } from '../errors/index.js';
import { placeAt } from '../files/index.js';
import { keepSpelling, MAX_DEPTH, parseNumber } from '../json/index.js';
import type { Outline, ParsedText } from './outline.js';

/** Aliases can double a document's size with each line. */
const MAX_ALIASED_VALUES = 5_000_000;

/** A number that does not print as it was written, on its way to the collection that will hold it. */
class SpelledNumber {
  constructor(
    readonly value: number | bigint,
    readonly text: string,
  ) {}
}

function spelled(tag: yaml.ScalarTagDefinition<number>): yaml.ScalarTagDefinition {
  return yaml.defineScalarTag<unknown>(tag.tagName, {
    ...tag,
    resolve(text, isExplicit, tagName) {
      const number = tag.resolve(text, isExplicit, tagName);
      if (number === yaml.NOT_RESOLVED) return number;
      // JSON has no infinity and no NaN.
      if (!Number.isFinite(number)) return text;
      const value = /^[-+]?\d+$/.test(text) ? parseNumber(text) : number;
      return String(value) === text ? value : new SpelledNumber(value, text);
    },
  });
}

function unwrap(container: object, key: string | number, value: unknown): unknown {
  if (!(value instanceof SpelledNumber)) return value;
  keepSpelling(container, key, value.text);
  return value.value;
}

const keyOf = (key: unknown): unknown => (key instanceof SpelledNumber ? key.text : key);

/** YAML 1.2's core schema, in which a date is a string, with merge keys. */
const SCHEMA = yaml.CORE_SCHEMA.withTags(
  yaml.mergeTag,
  spelled(yaml.intCoreTag),
  spelled(yaml.floatCoreTag),
  ['timestamp', 'binary'].map((name) =>
    yaml.defineScalarTag(`tag:yaml.org,2002:${name}`, { resolve: (text) => text, identify: () => false }),
  ),
  yaml.defineSequenceTag<unknown[]>(yaml.seqTag.tagName, {
    create: () => [],
    identify: Array.isArray,
    addItem: (list, item) => void list.push(unwrap(list, list.length, item)),
  }),
  yaml.defineMappingTag<Record<string, unknown>>(yaml.mapTag.tagName, {
    create: () => ({}),
    identify: yaml.mapTag.identify,
    keys: yaml.mapTag.keys,
    get: yaml.mapTag.get,
    has: (map, key) => yaml.mapTag.has(map, keyOf(key)),
    addPair: (map, key, value) => yaml.mapTag.addPair(map, keyOf(key), unwrap(map, String(keyOf(key)), value)),
  }),
);

const parseEvents = (text: string): yaml.Event[] => yaml.parseEvents(text, { maxDepth: MAX_DEPTH });

/** Refuses an alias inside its own anchor, and aliases that expand beyond the limits. */
function checkAliases(events: readonly yaml.Event[], text: string): void {
  const anchors = new Map<string, { size: number; depth: number; open: boolean }>();
  const stack: { size: number; depth: number; open: boolean }[] = [];
  let aliased = 0;
  for (const event of events) {
    let done: { size: number; depth: number } | undefined;
    if (event.type === yaml.EVENT_ID.POP) {
      done = Object.assign(stack.pop() ?? { size: 0, depth: 0 }, { open: false });
    } else if (event.type === yaml.EVENT_ID.ALIAS) {
      const target = anchors.get(text.slice(event.anchorStart, event.anchorEnd));
      const refuse = (reason: string): never => yaml.YAMLException.throwAt(text, event.anchorStart - 1, reason);
      if (target?.open) refuse('an alias stands inside its own anchor');
      if ((aliased += target?.size ?? 0) > MAX_ALIASED_VALUES)
        refuse(`aliases expand to over ${MAX_ALIASED_VALUES} values`);
      if (stack.length + (target?.depth ?? 0) > MAX_DEPTH) refuse(`aliases nest values over ${MAX_DEPTH} levels deep`);
      done = target;
    } else {
      const node = { size: 1, depth: 0, open: event.type !== yaml.EVENT_ID.SCALAR };
      if ('anchorStart' in event && event.anchorStart >= 0)
        anchors.set(text.slice(event.anchorStart, event.anchorEnd), node);
      if (node.open) stack.push(node);
      else done = node;
    }
    const parent = stack.at(-1);
    if (!parent || !done) continue;
    parent.size += done.size;
    parent.depth = Math.max(parent.depth, done.depth + 1);
  }
}

function outlineOf(text: string): Outline {
  const events = parseEvents(text);
  let next = 1;
  const read = (): Outline => {
    const event = events[next++];
    if (event?.type === yaml.EVENT_ID.SCALAR) {
      const quoted = event.style === yaml.SCALAR_STYLE.SINGLE_QUOTED || event.style === yaml.SCALAR_STYLE.DOUBLE_QUOTED;
      return { offset: event.valueStart - Number(quoted) };
    }
    if (event?.type === yaml.EVENT_ID.ALIAS) return { offset: event.anchorStart - 1 };
    if (event?.type !== yaml.EVENT_ID.MAPPING && event?.type !== yaml.EVENT_ID.SEQUENCE) return { offset: 0 };
    const children = new Map<string, Outline>();
    for (let first = events[next]; first && first.type !== yaml.EVENT_ID.POP; first = events[next]) {
      const node = read();
      if (event.type === yaml.EVENT_ID.SEQUENCE) children.set(String(children.size), node);
      else {
        const key = first.type === yaml.EVENT_ID.SCALAR ? yaml.getScalarValue(text, first) : '';
        children.set(key, { ...read(), keyOffset: node.offset });
      }
    }
    next++;
    return { offset: event.start, children };
  };
  return read();
}

function faultOf({ reason, mark }: yaml.YAMLException, text: string, name: string): Fault {
  const place = placeAt(name, text, mark?.position ?? 0);
  const message = `This is not valid YAML: ${reason}.`;
  if (reason.startsWith('duplicated'))
    return { place, message: 'This key appears twice in its mapping.', fix: 'Remove or rename one.' };
  if (reason.includes('complex keys')) {
    // The parser has no position for this, and its usual cause is a template that YAML has read as a mapping.
    const template = /(?<=[:,[-]\s+)\{\{/.exec(text);
    const fix = 'Put quotes around a value that starts with {{.';
    return { place: template ? placeAt(name, text, template.index) : place, message: 'A key must be text.', fix };
  }
  const stray = /^```|(?<=^ *|^ *[\w-]+:|^ *-)\u00a0/m.exec(text);
  // Both come from pasting, and the parser stumbles only some lines later.
  if (stray && stray.index <= (mark?.position ?? 0)) {
    const fix =
      stray[0] === '```' ? 'Remove the Markdown fence.' : 'This is a no-break space: type a plain one in its place.';
    return { place: placeAt(name, text, stray.index), message, fix };
  }
  if (reason.includes('alias'))
    return { place, message, fix: 'Check the anchor, and put quotes around a value that starts with *.' };
  return { place, message, fix: 'Check the indentation (spaces, no tabs), quotes and brackets here and just above.' };
}

/** With `onDuplicateKey`, a repeated key is reported to it and its last value wins; without, it is an error. */
export function parseYamlText(text: string, name: string, onDuplicateKey?: (fault: Fault) => void): ParsedText {
  const construct = (json: boolean): unknown => {
    const events = parseEvents(text);
    if (events.some(({ type }) => type === yaml.EVENT_ID.ALIAS)) checkAliases(events, text);
    const options = { source: text, schema: SCHEMA, json, maxTotalMergeKeys: MAX_ALIASED_VALUES };
    const [value, ...others] = yaml.constructFromEvents(events, options).filter((each) => each !== null);
    if (others.length > 0)
      yaml.YAMLException.throwAt(text, text.lastIndexOf('\n---') + 1, 'the file holds several documents');
    return value instanceof SpelledNumber ? value.value : (value ?? null);
  };
  const attempt = (json: boolean): unknown => {
    try {
      return construct(json);
    } catch (error) {
      if (error instanceof SyntaxError)
        throw new InputError({ place: placeAt(name, text, 0), message: `${error.message}.` });
      if (!(error instanceof yaml.YAMLException)) throw error;
      if (!onDuplicateKey || !error.reason.startsWith('duplicated')) throw new InputError(faultOf(error, text, name));
      onDuplicateKey(faultOf(error, text, name));
      return attempt(true);
    }
  };
  return { value: attempt(false), outline: () => outlineOf(text) };
}

/** The library knows no `bigint`, and would leave one out. */
const DUMP_SCHEMA = yaml.DUMP_SCHEMA.withTags(
  yaml.DUMP_SCHEMA.tags
    .filter(({ tagName }) => tagName === yaml.intCoreTag.tagName)
    .map((tag) => ({ ...tag, identify: (value: unknown) => typeof value === 'bigint' || tag.identify(value) })),
);

export function stringifyYaml(value: unknown): string {
  return yaml.dump(value, { schema: DUMP_SCHEMA, noRefs: true, skipInvalid: true });
}
