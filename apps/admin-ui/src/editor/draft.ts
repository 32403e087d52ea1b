import { useState } from 'react';
import { tabShelf } from '../parts/shelf.js';
import { usePlace } from '../shell/place.js';

const keyOf = (workspace: string, name: string): string => `draft:${workspace}:${name}`;

export const keepDraft = (workspace: string, name: string, text: string): void =>
  tabShelf.set(keyOf(workspace, name), text);

export interface Draft {
  readonly text: string;
  /** What was saved when the typing began. Another client may have changed that since. */
  readonly base: string;
  readonly isChanged: boolean;
  readonly edit: (text: string) => void;
  /** Goes back to what is saved. With `sent`, only if nothing has been typed since that was. */
  readonly drop: (sent?: string) => void;
}

/** Typed text, which outlasts a failed save, a change of page and a reload. Key the component by `name`. */
export function useDraft(name: string, saved: string): Draft {
  const { workspace } = usePlace();
  const key = keyOf(workspace, name);
  const baseKey = `base:${key}`;
  const kept = (): string | undefined => tabShelf.get(key);
  const [typed, setTyped] = useState(kept);
  const set = (text: string | undefined): void => {
    if (text === undefined) tabShelf.set(baseKey, undefined);
    else if (kept() === undefined) tabShelf.set(baseKey, saved);
    tabShelf.set(key, text);
    setTyped(text);
  };
  return {
    text: typed ?? saved,
    get base() {
      return tabShelf.get(baseKey) ?? saved;
    },
    isChanged: typed !== undefined && typed !== saved,
    edit: (text) => set(text === saved ? undefined : text),
    drop(sent) {
      if (sent === undefined || sent === kept()) set(undefined);
      else if (kept() !== undefined) tabShelf.set(baseKey, sent);
    },
  };
}
