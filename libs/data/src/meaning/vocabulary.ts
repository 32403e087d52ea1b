import { faker } from '@faker-js/faker/locale/en';

const { animal, book, commerce, location, person } = faker.definitions;

/** Lists from Faker's definitions. Picking from one directly is many times faster than Faker's own methods. */
export const VOCABULARY = {
  firstNames: [...(person.first_name.female ?? []), ...(person.first_name.male ?? [])],
  lastNames: person.last_name.generic ?? [],
  petNames: animal.pet_name,
  bookTitles: book.title,
  cities: location.city_name,
  departments: commerce.department,
  // Faker's own nouns and adjectives are a dictionary's, and many would look odd in an API.
  nouns: (
    'account alert archive balance basket batch bridge budget campaign catalog channel chart contract dashboard ' +
    'delivery draft event feed garden gateway harbor insight inventory invoice journey launch ledger library market ' +
    'meadow message milestone network notebook order outlook package partner payment pipeline portal project ' +
    'release report request review roadmap route schedule season signal studio summit survey ticket update workshop'
  ).split(' '),
  adjectives: (
    'annual basic bright central classic core custom daily digital direct early express featured general global ' +
    'internal local main mobile modern monthly northern open premium primary private public quick regional shared ' +
    'smart standard weekly western'
  ).split(' '),
} as const;
