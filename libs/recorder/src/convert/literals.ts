/** Leaves room under the limit of an expression. */
export const MAX_EXPRESSION_CHARS = 4000;

/** As a string of the expression language. */
export const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

/** A header's value that comes out as it is, though it is read as a template. */
export function literalHeader(value: string): string {
  // After a backslash of the value's own, the one that escapes a tag would itself be escaped.
  return value.includes('\\{{') ? `{{${quoted(value)}}}` : value.replaceAll('{{', '\\{{');
}
