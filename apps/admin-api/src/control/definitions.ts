import { type Catalog, DEFAULT_WORKSPACE, type Definition, type DefinitionKind, FILES } from '@mockforge/core';

/** By key, oldest first. @throws Refusal when there is no such workspace. */
export function ownDefinitions<K extends DefinitionKind>(
  catalog: Catalog,
  workspace: string,
  kind: K,
): ReadonlyMap<string, Definition<K>> {
  return catalog.definitions.of(catalog.workspace(workspace).name, kind);
}

/** The workspace's own, then the default one's, then the files'. @throws Refusal when there is no such workspace. */
export function visibleDefinitions<K extends DefinitionKind>(
  catalog: Catalog,
  workspace: string,
  kind: K,
): Definition<K>[] {
  const owners = new Set([catalog.workspace(workspace).name, DEFAULT_WORKSPACE, FILES]);
  return [...owners].flatMap((owner) => [...catalog.definitions.of(owner, kind).values()]);
}
