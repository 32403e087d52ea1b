import { member } from '@mockforge/core';

/** Modules that Faker has renamed. Documents written for Prism use the names of Faker 5 and 6. */
const MODULES: Readonly<Record<string, string>> = { name: 'person', address: 'location' };

const METHODS: Readonly<Record<string, string>> = {
  'address.cityName': 'location.city',
  'address.stateAbbr': 'location.state',
  'address.streetName': 'location.street',
  'address.zipCodeByState': 'location.zipCode',
  'commerce.color': 'color.human',
  'company.bs': 'company.buzzPhrase',
  'company.companyName': 'company.name',
  'datatype.bigInt': 'number.bigInt',
  'datatype.datetime': 'date.anytime',
  'datatype.float': 'number.float',
  'datatype.hexadecimal': 'string.hexadecimal',
  'datatype.number': 'number.int',
  'datatype.string': 'string.sample',
  'datatype.uuid': 'string.uuid',
  'finance.account': 'finance.accountNumber',
  'helpers.randomize': 'helpers.arrayElement',
  'image.imageUrl': 'image.url',
  'image.image': 'image.url',
  'internet.avatar': 'image.avatar',
  'internet.color': 'color.rgb',
  'internet.userName': 'internet.username',
  'name.findName': 'person.fullName',
  'name.title': 'person.jobTitle',
  'phone.phoneNumber': 'phone.number',
  'phone.phoneNumberFormat': 'phone.number',
  'random.alpha': 'string.alpha',
  'random.alphaNumeric': 'string.alphanumeric',
  'random.arrayElement': 'helpers.arrayElement',
  'random.arrayElements': 'helpers.arrayElements',
  'random.boolean': 'datatype.boolean',
  'random.float': 'number.float',
  'random.image': 'image.url',
  'random.number': 'number.int',
  'random.numeric': 'string.numeric',
  'random.uuid': 'string.uuid',
  'random.word': 'word.sample',
  'random.words': 'word.words',
};

/** The arguments that a renamed method needs to do what it did when it was called without any. */
const ARGUMENTS: Readonly<Record<string, { max: number } | { abbreviated: true }>> = {
  'address.stateAbbr': { abbreviated: true },
  'datatype.number': { max: 99_999 },
  'random.number': { max: 99_999 },
};

export function currentNameOf(name: string): string {
  return member(METHODS, name) ?? name.replace(/^\w+(?=\.)/, (module) => member(MODULES, module) ?? module);
}

export function impliedArgumentsOf(name: string): object[] {
  const options = member(ARGUMENTS, name);
  return options ? [options] : [];
}
