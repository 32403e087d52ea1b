const IRREGULAR = new Map([
  ['people', 'person'],
  ['children', 'child'],
  ['movies', 'movie'],
  ['cookies', 'cookie'],
  ['series', 'series'],
  ['species', 'species'],
  ['news', 'news'],
]);

/** The lower-case words of a name in any of the usual spellings. Numbers only separate words. */
export function wordsOf(name: string): string[] {
  const spaced = name
    .replace(/([A-Z]{2})s(?![a-z])/g, '$1S')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1 $2');
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}

/** A name without its case and separators, so that `userId` and `user_id` are equal. */
export function fold(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

/** Of one word in lower case, by a quick rule that leaves `data` and `status` alone. It is for matching, never shown. */
export function singularOf(word: string): string {
  const irregular = IRREGULAR.get(word);
  if (irregular !== undefined) return irregular;
  if (word.endsWith('ies')) return `${word.slice(0, -3)}y`;
  if (/(ss|sh|ch|x|status|alias)es$/.test(word)) return word.slice(0, -2);
  return /^.{2,}s$/.test(word) && !/(ss|[^k]us|sis|alias)$/.test(word) ? word.slice(0, -1) : word;
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** Spreads a table whose keys list several words into a map with one entry for each word. */
export function byWord<T>(table: Readonly<Record<string, T>>): Map<string, T> {
  return new Map(Object.entries(table).flatMap(([words, value]) => words.split(' ').map((word) => [word, value])));
}
