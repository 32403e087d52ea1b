import { member } from '@mockforge/core';

/** Keyed in lower case without underscores, so that `first_name` and `firstName` are one entry. */
export const SHORT_NAMES: Readonly<Record<string, string>> = {
  address: 'location.streetAddress',
  avatar: 'image.avatar',
  bool: 'datatype.boolean',
  boolean: 'datatype.boolean',
  city: 'location.city',
  color: 'color.human',
  company: 'company.name',
  country: 'location.country',
  countrycode: 'location.countryCode',
  creditcard: 'finance.creditCardNumber',
  currency: 'finance.currencyCode',
  date: 'date.past',
  domain: 'internet.domainName',
  email: 'internet.email',
  firstname: 'person.firstName',
  fullname: 'person.fullName',
  iban: 'finance.iban',
  ip: 'internet.ipv4',
  ipv4: 'internet.ipv4',
  ipv6: 'internet.ipv6',
  jobtitle: 'person.jobTitle',
  lastname: 'person.lastName',
  latitude: 'location.latitude',
  longitude: 'location.longitude',
  name: 'person.fullName',
  paragraph: 'lorem.paragraph',
  password: 'internet.password',
  phone: 'phone.number',
  price: 'commerce.price',
  product: 'commerce.productName',
  sentence: 'lorem.sentence',
  slug: 'lorem.slug',
  state: 'location.state',
  street: 'location.street',
  text: 'lorem.text',
  url: 'internet.url',
  useragent: 'internet.userAgent',
  username: 'internet.username',
  uuid: 'string.uuid',
  word: 'lorem.word',
  words: 'lorem.words',
  zip: 'location.zipCode',
  zipcode: 'location.zipCode',
};

/** The `module.method` that a short name stands for; any other name is returned as it is. */
export function fullNameOf(name: string): string {
  return member(SHORT_NAMES, name.toLowerCase().replaceAll('_', '')) ?? name;
}
