import { MIB } from '@mockforge/core';

/** What keeps a chain and its runs small. `docs/limits.md` mirrors this list. */
export const CHAIN_LIMITS = {
  definitionBytes: 8 * MIB,
  variables: 1000,
  /** With those that it is given and that its links set. */
  runVariables: 10_000,
  /** Of the bodies and variables of one run together. */
  runBytes: 128 * MIB,
  runsAtOnce: 64,
  scriptsAtOnce: 4,
  scriptFileBytes: 16 * MIB,
  /** Of one body or variable in a stored run, and of all of them together. */
  storedValueChars: 128 * 1024,
  storedRunChars: 4 * MIB,
  storedBytes: 64 * MIB,
} as const;
