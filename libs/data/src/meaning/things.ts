import type { Faker } from '@faker-js/faker';
import { drawCharacters, HEX } from './identifiers.js';
import { EXAMPLE_DOMAINS, fullName } from './people.js';
import type { Scene } from './scene.js';
import type { Topic } from './topics.js';
import { VOCABULARY } from './vocabulary.js';
import { capitalised } from './words.js';

export type Writer = (scene: Scene) => string;

/** Writes one of the space-separated `words`. */
export function oneOf(words: string): Writer {
  const list = words.split(' ');
  return ({ random }) => random.pick(list);
}

/** Faker writes it where there is a locale, and the quicker `english` otherwise. */
export function localised(write: (faker: Faker) => string, english: Writer): Writer {
  return (scene) => (scene.request.locale ? write(scene.faker) : english(scene));
}

export const noun: Writer = ({ random }) => random.pick(VOCABULARY.nouns);
const adjective: Writer = ({ random }) => random.pick(VOCABULARY.adjectives);
export const plainWords: Writer = (scene) => `${adjective(scene)} ${noun(scene)}`;
export const slug: Writer = (scene) => `${adjective(scene)}-${noun(scene)}`;
export const heading: Writer = (scene) => `${capitalised(adjective(scene))} ${capitalised(noun(scene))}`;

const verb = oneOf('Review Update Prepare Share Plan Check Publish Confirm Schedule Approve');
const outcome = oneOf('ready approved complete available scheduled confirmed');

export const title: Writer = (scene) => `${verb(scene)} the ${plainWords(scene)}`;
export const sentence: Writer = (scene) => `The ${plainWords(scene)} is ${outcome(scene)} for the next ${noun(scene)}.`;
export const paragraph: Writer = (scene) => `${sentence(scene)} ${title(scene)} before the ${plainWords(scene)}.`;

export const complaint: Writer = (scene) => `The ${noun(scene)} could not be processed.`;

export const domain: Writer = ({ random }) => random.pick(EXAMPLE_DOMAINS);
export const hostname: Writer = (scene) => `${noun(scene)}.${domain(scene)}`;
export const path: Writer = (scene) => `/${noun(scene)}/${scene.random.int(1, 9999)}`;
export const url: Writer = (scene) => `https://${domain(scene)}${path(scene)}`;
export const imageUrl: Writer = (scene) =>
  `https://${domain(scene)}/images/${drawCharacters(scene.random, HEX, 8)}.jpg`;

/** From the ranges that RFC 5737 and RFC 3849 keep for documentation. */
export const ipv4: Writer = ({ random }) =>
  `${random.pick(['192.0.2', '198.51.100', '203.0.113'])}.${random.int(1, 254)}`;
export const ipv6: Writer = ({ random }) =>
  `2001:db8:${random.int(1, 0xffff).toString(16)}::${random.int(1, 0xffff).toString(16)}`;

export const extension = oneOf('pdf png jpg csv txt json');
export const fileName: Writer = (scene) => `${slug(scene)}.${extension(scene)}`;
export const city: Writer = localised(
  (faker) => faker.location.city(),
  ({ random }) => random.pick(VOCABULARY.cities),
);
export const company: Writer = localised(
  (faker) => faker.company.name(),
  ({ random }) =>
    `${random.pick(VOCABULARY.lastNames)} ${random.pick(['Group', 'Inc.', 'LLC', 'Labs', 'Systems', 'and Sons'])}`,
);

export const NAMES: Readonly<Record<Topic, Writer>> = {
  person: fullName,
  pet: ({ random }) => random.pick(VOCABULARY.petNames),
  company,
  product: ({ faker }) => faker.commerce.productName(),
  city,
  country: ({ faker }) => faker.location.country(),
  file: fileName,
  category: localised(
    (faker) => faker.commerce.department(),
    ({ random }) => random.pick(VOCABULARY.departments),
  ),
  tag: adjective,
  work: ({ random }) => random.pick(VOCABULARY.bookTitles),
  role: oneOf('admin editor viewer member owner'),
  error: oneOf('ValidationError NotFoundError ConflictError'),
  resource: slug,
};

/** The name of whatever the record is about. */
export const recordName: Writer = (scene) => (scene.topic ? NAMES[scene.topic] : heading)(scene);
