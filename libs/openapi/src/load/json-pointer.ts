import { decodePercent, isObject, type Json, type JsonObject, member } from '@mockforge/core';

/** The keys of a JSON Pointer (RFC 6901). Those of a URI fragment are still percent-encoded, which `childAt` allows for. */
export function pointerKeys(fragment: string): string[] {
  return fragment
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function childAt(node: Json | undefined, key: string): Json | undefined {
  if (Array.isArray(node)) return node[Number(key)];
  // Many documents do not percent-encode their references, so a name may really hold a `%`.
  return isObject(node) ? (member(node, decodePercent(key)) ?? member(node, key)) : undefined;
}

/** The schemas in `root` that name themselves, by `$id` and by `#` and their `$anchor`. */
export function indexIdentifiers(root: Json): Map<string, JsonObject> {
  const index = new Map<string, JsonObject>();
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (typeof node !== 'object' || node === null) continue;
    if (isObject(node)) {
      if (typeof node.$id === 'string') index.set(node.$id.replace(/#$/, ''), node);
      if (typeof node.$anchor === 'string') index.set(`#${node.$anchor}`, node);
    }
    for (const child of Object.values(node)) if (typeof child === 'object') nodes.add(child);
  }
  return index;
}
