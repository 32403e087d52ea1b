import type { Scene } from './scene.js';
import { VOCABULARY } from './vocabulary.js';

export interface Person {
  readonly firstName: string;
  readonly lastName: string;
}

/** Reserved by RFC 2606, so that a client under test can reach nobody. */
export const EXAMPLE_DOMAINS = ['example.com', 'example.org', 'example.net'] as const;

export function drawPerson({ random }: Scene): Person {
  return { firstName: random.pick(VOCABULARY.firstNames), lastName: random.pick(VOCABULARY.lastNames) };
}

function handle({ person }: Scene, separator: string): string {
  return `${person.firstName}${separator}${person.lastName}`.toLowerCase().replace(/[^a-z._]/g, '');
}

export const fullName = ({ person }: Scene): string => `${person.firstName} ${person.lastName}`;

export const username = (scene: Scene): string => handle(scene, '_');

export const email = (scene: Scene): string => `${handle(scene, '.')}@${scene.random.pick(EXAMPLE_DOMAINS)}`;

/** In E.164 form, from the North American range that is kept for fiction. */
export function phone({ random }: Scene): string {
  return `+1${random.pick([202, 212, 312, 415, 503, 617, 702])}5550${random.int(100, 199)}`;
}
