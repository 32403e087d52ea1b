export * from './forwarder.js';
export type { Authority } from './authority.js';

/** Only interception needs the library behind it. */
export const loadAuthority = (): Promise<typeof import('./authority.js')> => import('./authority.js');
