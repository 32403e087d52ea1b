import type { Manifest } from './helm.js';

/**
 * Throws when a manifest breaks its Kubernetes schema, and gives the fields that the schema does not have.
 * The validators accept such fields, but they read every field that they know, so an unread one is unknown.
 */
export async function unknownFieldsOf(manifest: Manifest): Promise<string[]> {
  const unread = new Set<string>();
  function watch(value: unknown, path: string): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const [key, inner] of Object.entries(value)) {
      unread.add(`${path}.${key}`);
      Reflect.set(copy, key, watch(inner, `${path}.${key}`));
    }
    return new Proxy(copy, {
      get(target, key) {
        unread.delete(`${path}.${String(key)}`);
        return Reflect.get(target, key);
      },
    });
  }
  const models = await import(['kubernetes-models', manifest.apiVersion, manifest.kind].join('/'));
  models[manifest.kind].prototype.validate.call(watch(manifest, manifest.kind));
  return [...unread];
}
