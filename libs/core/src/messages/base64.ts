/** Undefined when it is not base64. Node.js would skip what it cannot decode, and so give other bytes than were meant. */
export function tryDecodeBase64(text: string): Buffer | undefined {
  const digits = text.replace(/\s+/g, '').replace(/==?$/, '');
  return /[^\w+/-]/.test(digits) || digits.length % 4 === 1 ? undefined : Buffer.from(digits, 'base64');
}
