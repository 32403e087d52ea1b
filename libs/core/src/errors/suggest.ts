import { distance } from 'fastest-levenshtein';

const fold = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

function isOneSwap(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return a === b.slice(0, at) + b.charAt(at + 1) + b.charAt(at) + b.slice(at + 2);
}

/** The known name that `name` is probably a misspelling of. */
export function closestName(name: string, known: Iterable<string>): string | undefined {
  const typed = fold(name);
  let best: string | undefined;
  let least = typed.length < 8 ? 2 : 3;
  for (const candidate of known) {
    const edits = isOneSwap(typed, fold(candidate)) ? 1 : distance(typed, fold(candidate));
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}
