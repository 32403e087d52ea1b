import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { InputError, messageOf } from '../errors/index.js';
import { placeAt } from '../files/index.js';
import { parseJson } from '../json/index.js';
import type { Outline, ParsedText } from './outline.js';

function outlineOf(node: Node | undefined): Outline {
  const children = new Map<string, Outline>();
  for (const [index, child] of (node?.children ?? []).entries()) {
    const [key, value] = child.children ?? [];
    if (child.type !== 'property') children.set(String(index), outlineOf(child));
    else children.set(String(key?.value), { ...outlineOf(value), keyOffset: child.offset });
  }
  return { offset: node?.offset ?? 0, children };
}

function firstError(text: string): ParseError | undefined {
  const errors: ParseError[] = [];
  try {
    parseTree(text, errors, { disallowComments: true });
  } catch {
    // Nesting overflowed the stack; the caller's own message says so.
  }
  return errors[0];
}

export function parseJsonText(text: string, name: string): ParsedText {
  try {
    return { value: parseJson(text), outline: () => outlineOf(parseTree(text)) };
  } catch (error) {
    const found = firstError(text);
    const cause = found
      ? printParseErrorCode(found.error)
          .replace(/(?<=.)[A-Z]/g, ' $&')
          .toLowerCase()
      : messageOf(error);
    throw new InputError({
      place: placeAt(name, text, found?.offset ?? 0),
      message: `This is not valid JSON: ${cause}.`,
      fix: 'Check the commas, quotes and brackets here; JSON allows no comments and no trailing comma.',
    });
  }
}
