/**
 * YAML reads `1.0` and `007` as the numbers 1 and 7, though their author often means text.
 * The reader keeps the spelling here, beside the object or list that holds the number.
 */
const spellings = new WeakMap<object, Map<string, string>>();

export function keepSpelling(container: object, key: string | number, text: string): void {
  spellings.set(container, (spellings.get(container) ?? new Map<string, string>()).set(String(key), text));
}

/** How the number at `container[key]` was written, when that differs from how it prints. */
export function spellingOf(container: object, key: string | number): string | undefined {
  return spellings.get(container)?.get(String(key));
}

/** The scalar at `container[key]` as its author wrote it, for a place that wants text. */
export function writtenText(container: object, key: string | number): string | undefined {
  const value: unknown = (container as Record<string, unknown>)[key];
  if (typeof value === 'string') return value;
  const scalar = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
  return scalar ? (spellingOf(container, key) ?? String(value)) : undefined;
}
