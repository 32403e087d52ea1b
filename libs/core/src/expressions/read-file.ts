import { readFileSync, statSync } from 'node:fs';
import { codeOf, InputError } from '../errors/index.js';
import { guardPath } from '../files/index.js';
import { textOf } from '../json/index.js';
import type { Compiler, Evaluate } from './compiled.js';
import { TEMPLATE_LIMITS } from './limits.js';
import { ExpressionParser } from './parser.js';
import { literal, pathOf, stringOf, type Syntax } from './syntax.js';

// MockForge inserts these two texts instead of failing, and users' scripts look for them.
const NO_SUCH_FILE = '<fs.readFile error: No such file or directory (os error 2)>';
const EMPTY_PATH = '<fs.readFile: empty path>';

/** Turns `"data/{{id}}.txt"` into the sum of its parts. */
function interpolated(text: string): Syntax {
  const open = text.indexOf('{{');
  if (open === -1) return literal(text);
  const parser = new ExpressionParser(text.slice(open + 2));
  const right = parser.pipeline();
  parser.expect('}}');
  const left: Syntax = { type: 'BinaryExpression', operator: '+', left: literal(text.slice(0, open)), right };
  return { type: 'BinaryExpression', operator: '+', left, right: interpolated(text.slice(open + 2 + parser.index)) };
}

/** The text that a computed path is sure to start with. */
function literalStart(node: Syntax | undefined): string {
  if (node?.type === 'BinaryExpression' && node.operator === '+') return literalStart(node.left);
  if (node?.type === 'call' && pathOf(node.callee)?.join('.') === 'concat') return literalStart(node.args[0]);
  return stringOf(node) ?? '';
}

function readText(file: string): string {
  try {
    const info = statSync(file);
    if (!info.isFile()) throw new InputError({ message: 'fs.readFile reads only regular files.' });
    if (info.size > TEMPLATE_LIMITS.fileBytes) {
      throw new InputError({
        message: `fs.readFile reads at most ${TEMPLATE_LIMITS.fileBytes} bytes.`,
        fix: 'Serve a larger file with body_file.',
      });
    }
    return readFileSync(file, 'utf8');
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT' || code === 'ENOTDIR') return NO_SUCH_FILE;
    // The system's own message would show the client an absolute path.
    throw code === undefined ? error : new InputError({ message: `fs.readFile cannot read the file (${code}).` });
  }
}

export function compileReadFile(argument: Syntax, compiler: Compiler): Evaluate {
  const written = stringOf(argument);
  if (written === '') return () => EMPTY_PATH;
  const node = written === undefined ? argument : interpolated(written);
  const guard = guardPath(literalStart(node), stringOf(node) === undefined, compiler.site.files);
  const path = compiler.value(node);
  return (scope, frame) => {
    const rendered = textOf(path(scope, frame));
    return rendered === '' ? EMPTY_PATH : readText(guard(rendered));
  };
}
