import { SchemaNormaliser } from '@mockforge/core';

/** Normalises schemas whose `$ref`s are JSON Pointers into `document`. */
export function normaliserFor(document, direction = 'response', warnings = []) {
  const schemas = document.components?.schemas ?? document.$defs ?? {};
  const follow = (holder, key) => {
    const ref = holder[key];
    if (typeof ref !== 'string') return undefined;
    if (!ref.startsWith('#')) return ref in schemas ? { value: schemas[ref], name: ref } : undefined;
    const keys = ref
      .split('/')
      .slice(1)
      .map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'));
    const value = keys.reduce((at, step) => at?.[step], document);
    return value === undefined ? undefined : { value, name: keys.at(-1) ?? '' };
  };
  const source = {
    refSiblingsApply: !String(document.openapi).startsWith('3.0'),
    follow,
    named: () => Object.entries(schemas).map(([name, value]) => ({ name, value })),
    warn: (_holder, key, message) => warnings.push(`${key}: ${message}`),
  };
  return new SchemaNormaliser(source, direction);
}

/** `raw` in the normal form; its `$ref`s point into its own `$defs`. */
export const schemaOf = (raw, direction) => normaliserFor(raw, direction).normalise(raw);
