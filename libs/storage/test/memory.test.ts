import { MemoryDefinitionStore, MemoryJournal, MemoryLiveState } from '@mockforge/storage';
import { describe, expect, it, vi } from 'vitest';
import { definitionStoreContract } from './contracts/definition-store.js';
import { journalContract } from './contracts/journal.js';
import { liveStateContract } from './contracts/live-state.js';
import { useChildren } from './support/child.js';
import { unusedPath } from './support/folders.js';
import { limitsWith, traffic } from './support/samples.js';

describe('MemoryDefinitionStore', () => definitionStoreContract(() => new MemoryDefinitionStore()));

describe('MemoryLiveState', () => liveStateContract(() => new MemoryLiveState()));

describe('MemoryJournal', () => {
  const startChild = useChildren();

  journalContract((limits) => new MemoryJournal(limits));

  it('formats an exchange only when it is read', async () => {
    const journal = new MemoryJournal(limitsWith);
    const mask = vi.fn((text: string) => text);
    journal.observe({ ...traffic('w', '/', 'body'), mask });
    expect(mask).not.toHaveBeenCalled();
    await journal.read('w');
    expect(mask).toHaveBeenCalledWith('body');
  });

  it('stays flat in memory under long bodies, endless traffic and short-lived workspaces', async () => {
    const child = startChild(unusedPath());
    const before = (await child.ask('churn', 1)) as number;
    await child.ask('churn', 2);
    expect(await child.ask('churn', 3)).toBeLessThan(before + 2 * 1024 * 1024);
  });
});
